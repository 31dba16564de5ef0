package tests

import (
	"bufio"
	"errors"
	"flag"
	"io"
	"io/fs"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

var (
	updateManual   = flag.Bool("update", false, "rewrite the output that the manual's console blocks show")
	retakePictures = flag.Bool("pictures", false, "retake the guides' pictures, with Chromium")
)

var (
	// A step is a console block, an hcl block that names its file in its first line, or the recipe of a picture.
	manualStep  = regexp.MustCompile("(?s)```console\n(.*?)```|```hcl\n(# (\\w+\\.hcl)\n.*?)```|<!-- picture: (\\S+) ([^\n]+) -->\n!\\[[^\n]*\\]\\((\\S+)\\)")
	commandWord = regexp.MustCompile(`'[^']*'|\S+`)
	loopback    = regexp.MustCompile(`127\.0\.0\.1:\d+`)
)

// The manual's loopback ports are these, which a test moves to free ones.
const firstManualPort, manualPorts = 4050, 20

// TestManualsCommands follows each page that has console blocks in an empty folder, and compares what it shows.
func TestManualsCommands(t *testing.T) {
	if testing.Short() {
		t.Skip("runs sweeps, searches and a live network")
	}
	pages := 0
	err := filepath.WalkDir("../docs", func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) != ".md" {
			return err
		}
		page, err := os.ReadFile(path)
		if strings.Contains(string(page), "```console\n") {
			pages++
			t.Run(strings.TrimSuffix(filepath.Base(path), ".md"), func(t *testing.T) {
				t.Parallel()
				followPage(t, path, string(page))
			})
		}
		return err
	})
	if err != nil || pages < 3 {
		t.Fatalf("found %d pages with commands: %v", pages, err)
	}
}

// reader is someone who follows a page.
type reader struct {
	*testing.T
	folder      string
	environment []string
	portShift   int
	exact       bool              // figures must match too
	built       map[string]string // programs by name
}

func followPage(t *testing.T, path, page string) {
	r := &reader{T: t, folder: t.TempDir(), portShift: freePorts(t) - firstManualPort, built: map[string]string{"remplictl": remplictlBinary(t)}}
	r.environment = append(os.Environ(), "REMPLI_RUNTIME_DIR="+t.TempDir(), "REMPLI_ADDRESS=", "REMPLI_TOKEN=")
	r.exact = !strings.Contains(page, " &\n") // the wall clock decides the figures of a live network
	grid, err := os.ReadFile("../docs/examples/brookfield.csv")
	r.must(err)
	r.must(os.WriteFile(filepath.Join(r.folder, "brookfield.csv"), grid, 0o666))

	fresh := manualStep.ReplaceAllStringFunc(page, func(step string) string {
		switch part := manualStep.FindStringSubmatch(step); {
		case part[1] != "":
			return "```console\n" + r.session(part[1]) + "```"
		case part[2] != "":
			r.must(os.WriteFile(filepath.Join(r.folder, part[3]), []byte(shiftPorts(part[2], firstManualPort, r.portShift)), 0o666))
		default:
			r.picture(part[4], part[5], filepath.Join(filepath.Dir(path), part[6]))
		}
		return step
	})
	if *updateManual && fresh != page && !t.Failed() {
		r.must(os.WriteFile(path, []byte(fresh), 0o666))
	}
}

func (r *reader) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

// session runs the commands of a console block, and returns the block as it ought to be.
func (r *reader) session(block string) (fresh string) {
	for _, entry := range strings.Split("\n"+strings.TrimSuffix(block, "\n"), "\n$ ")[1:] {
		shown := strings.Split(entry, "\n")
		command, shown := shown[0], shown[1:]
		printed := r.run(command, len(shown) > 0)
		lines, err := excerpt(shown, strings.Split(strings.TrimRight(printed, "\n"), "\n"))
		was, is := strings.Join(shown, "\n"), strings.Join(lines, "\n")
		switch {
		case !roundsLikeTheGoldenFiles(): // other roundings give other runs, so it is enough that the command works
			lines = shown
		case err != nil:
			r.Fatalf("%s: %v. It printed:\n%s", command, err, printed)
		case was == is || !r.exact && outline(was) == outline(is):
			lines = shown
		case !*updateManual:
			r.Errorf("%s\nThe page shows:\n%s\nbut it prints:\n%s\nRun: go test ./tests -run ManualsCommands -update", command, was, is)
		}
		fresh += strings.Join(append([]string{"$ " + command}, lines...), "\n") + "\n"
	}
	return fresh
}

// run returns what a command prints. It may end with status 1 only if the page shows its output.
func (r *reader) run(line string, isShown bool) string {
	text, inBackground := strings.CutSuffix(shiftPorts(line, firstManualPort, r.portShift), " &")
	words := commandWord.FindAllString(text, -1)
	for i := range words {
		words[i] = strings.Trim(words[i], "'")
	}
	command := exec.CommandContext(r.Context(), r.program(words[0]), words[1:]...)
	command.Dir, command.Env = r.folder, r.environment
	if inBackground {
		return r.startNetwork(command)
	}
	printed, err := command.CombinedOutput()
	if exit, ended := errors.AsType[*exec.ExitError](err); err != nil && (!ended || exit.ExitCode() != 1 || !isShown) {
		r.Fatalf("%s: %v\n%s", line, err, printed)
	}
	return shiftPorts(string(printed), firstManualPort+r.portShift, -r.portShift)
}

// startNetwork returns the line with which a network says that it is live.
func (r *reader) startNetwork(up *exec.Cmd) string {
	pipe, err := up.StderrPipe()
	r.must(err)
	r.must(up.Start())
	r.Cleanup(func() { _ = up.Wait() })
	notes := bufio.NewReader(pipe)
	first, err := notes.ReadString('\n')
	if !strings.Contains(first, "is live") {
		r.Fatalf("%v began with %q: %v", up.Args, first, err)
	}
	go func() { _, _ = io.Copy(io.Discard, notes) }()
	return first
}

// program is remplictl, or one of the manual's examples.
func (r *reader) program(name string) string {
	if r.built[name] == "" {
		r.built[name] = filepath.Join(r.TempDir(), name+".exe")
		if text, err := exec.Command("go", "build", "-buildvcs=false", "-o", r.built[name], "../docs/examples/"+name).CombinedOutput(); err != nil {
			r.Fatalf("%v: %s", err, text)
		}
	}
	return r.built[name]
}

// shiftPorts moves those loopback ports of a text that lie in the range which begins at first.
func shiftPorts(text string, first, by int) string {
	return loopback.ReplaceAllStringFunc(text, func(address string) string {
		host, digits, _ := strings.Cut(address, ":")
		if port, _ := strconv.Atoi(digits); port >= first && port < first+manualPorts {
			return host + ":" + strconv.Itoa(port+by)
		}
		return address
	})
}

// freePorts returns the first of a range of free ports, below those that the system hands out.
func freePorts(t *testing.T) int {
search:
	for range 100 {
		first := 10000 + rand.IntN(20000)
		for port := first; port < first+manualPorts; port++ {
			listener, err := net.Listen("tcp", "127.0.0.1:"+strconv.Itoa(port))
			if err != nil {
				continue search
			}
			listener.Close()
		}
		return first
	}
	t.Fatal("no range of ports is free")
	return 0
}
