package tests

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

// completions holds what is typed before Tab, and the line that it becomes.
var completions = [][2]string{
	{"vali", "validate"},
	{"help swe", "help sweep"},
	{"up --dur", "up --duration"},
	{"up stre", "up street.hcl"},
	{"up street.hcl --var a=b --log-level de", "up street.hcl --var a=b --log-level debug"},
	{"up --log-level=de", "up --log-level=debug"},
	{"up --junit=verd", "up --junit=verdict.xml"},
	{"up --seed stre", "up --seed stre"},
	{"init failo", "init failover"},
	{"completion z", "completion zsh"},
}

// typeIntoShell is a zsh script that types its arguments into the shell $CHILD on a terminal,
// each followed by Tab, and has that shell append the line that results to the file "lines".
const typeIntoShell = `
zmodload zsh/zpty
zpty child $CHILD
zpty -w child $SETUP
for typed in "$@"; do
  zpty -w child "remplictl $typed"$'\t\C-a'"echo >>lines "
done
zpty -w child exit
while zpty -r child; do :; done`

func TestTabCompletesInEachShell(t *testing.T) {
	if testing.Short() || runtime.GOOS != "linux" {
		t.Skip("drives the shells of a Linux system")
	}
	t.Parallel()
	for shell, how := range map[string]struct{ child, setup string }{
		"bash": {"bash --norc --noprofile", `eval "$(remplictl completion bash)"`},
		"zsh":  {"zsh -f", `bindkey -e; autoload compinit; compinit -uD; eval "$(remplictl completion zsh)"`},
		"fish": {},
	} {
		t.Run(shell, func(t *testing.T) {
			folder := t.TempDir()
			for _, name := range []string{"street.hcl", "verdict.xml"} {
				if err := os.WriteFile(filepath.Join(folder, name), nil, 0o666); err != nil {
					t.Fatal(err)
				}
			}
			program, args := findProgram(t, shell), []string{"--no-config", "-c", completeInFish}
			if shell != "fish" {
				program, args = findProgram(t, "zsh"), []string{"-fc", typeIntoShell, "zsh"}
			}
			var want string
			for _, c := range completions {
				args, want = append(args, c[0]), want+"remplictl "+c[1]+"\n"
			}
			ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
			defer cancel()
			command := exec.CommandContext(ctx, program, args...)
			command.Dir, command.Env = folder, append(os.Environ(), "HOME="+folder, "TERM=vt100", "CHILD="+how.child, "SETUP="+how.setup,
				"PATH="+filepath.Dir(remplictlBinary(t))+string(os.PathListSeparator)+os.Getenv("PATH"))
			screen, err := command.CombinedOutput()
			if got, _ := os.ReadFile(filepath.Join(folder, "lines")); err != nil || strings.ReplaceAll(string(got), " \n", "\n") != want {
				t.Errorf("%v: got\n%swant\n%son the screen:\n%s", err, got, want, screen)
			}
		})
	}
}

// completeInFish needs no terminal, since fish tells what Tab would offer.
const completeInFish = `
remplictl completion fish | source
for typed in $argv
    set -l words (string split ' ' -- $typed)
    set -l offered (complete -C "remplictl $typed" | string split -f1 \t)
    set -q offered[1]; or set offered $words[-1]
    set -e words[-1]
    echo remplictl $words $offered >>lines
end`
