package tests

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"
)

// scriptCopyModule is `copymodule FROM TO`: it makes a folder's files a module of
// their own that depends on this one, and lets the script's go command build it offline.
func scriptCopyModule(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 2 {
		ts.Fatalf("usage: copymodule FROM TO")
	}
	root, to := ts.Getenv("ROOT"), ts.MkAbs(args[1])
	ts.Check(os.CopyFS(to, os.DirFS(args[0])))
	// With this module's own requirements, no others need to be looked up.
	requirements := strings.Replace(ts.ReadFile(filepath.Join(root, "go.mod")), modulePath, "example.com/"+args[1], 1) +
		"\nrequire " + modulePath + " v0.0.0\nreplace " + modulePath + " => " + root + "\n"
	ts.Check(os.WriteFile(filepath.Join(to, "go.mod"), []byte(requirements), 0o666))
	ts.Check(os.WriteFile(filepath.Join(to, "go.sum"), []byte(ts.ReadFile(filepath.Join(root, "go.sum"))), 0o666))
	for _, name := range []string{"GOCACHE", "GOMODCACHE", "GOFLAGS", "CGO_ENABLED"} {
		value, err := exec.Command("go", "env", name).Output()
		ts.Check(err)
		ts.Setenv(name, strings.TrimSpace(string(value)))
	}
	ts.Setenv("GOPROXY", "off")
}

// scriptOnWorker is `onworker PROGRAM args...`: exec with --cluster, on a worker that is the same program, from $WORK/bin.
func scriptOnWorker(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: onworker PROGRAM args...")
	}
	worker := exec.Command(filepath.Join(ts.Getenv("WORK"), "bin", args[0]), "worker", "--listen", "127.0.0.1:0")
	worker.Env = []string{}
	output, err := worker.StdoutPipe()
	ts.Check(err)
	ts.Check(worker.Start())
	defer func() { _, _ = worker.Process.Kill(), worker.Wait() }()
	greeting, err := bufio.NewReader(output).ReadString('\n')
	ts.Check(err)
	address, _, _ := strings.Cut(strings.TrimPrefix(greeting, "Worker listening on "), " ")
	ts.Check(ts.Exec(args[0], append(args[1:], "--cluster", address)...))
}
