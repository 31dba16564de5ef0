package tests

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/plan"
)

const modulePath = "github.com/remplictl/rempli"

// tiers are in the direction of imports. A package may import its own tier and later ones.
var tiers = [][]string{
	{"cmd", "docs/examples"}, {"."}, {"topologies"}, {"internal"}, {"devices", "docs/wireshark"}, {"actors"}, {"medium", "supervision"}, {"actors/kernel"},
}

// sharedActors are the folders of actors that are no protocol of their own.
var sharedActors = []string{"kernel", "link", "setting", "transport", "driver", "internal"}

func within(folder, parent string) bool {
	return folder == parent || strings.HasPrefix(folder, parent+"/")
}

func tierOf(folder string) int {
	found := -1
	for i, tier := range tiers {
		if slices.ContainsFunc(tier, func(parent string) bool { return within(folder, parent) }) {
			found = i
		}
	}
	return found
}

// protocolOf is the folder of actors that holds a path, unless that is shared.
func protocolOf(folder string) string {
	if parts := strings.Split(folder, "/"); len(parts) > 1 && parts[0] == "actors" && !slices.Contains(sharedActors, parts[1]) {
		return parts[1]
	}
	return ""
}

// eachSourceFile visits the module's code without its tests, by path from its root.
func eachSourceFile(t *testing.T, visit func(name string, file *ast.File)) {
	visited := 0
	err := fs.WalkDir(os.DirFS(".."), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{".git", "testdata", "node_modules", "results"}, entry.Name()):
			return fs.SkipDir
		case path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join("..", name), nil, parser.SkipObjectResolution)
		if visited++; err == nil {
			visit(name, file)
		}
		return err
	})
	if err != nil || visited == 0 {
		t.Fatalf("read %d files: %v", visited, err)
	}
}

func TestImportsPointOneWay(t *testing.T) {
	linkLayers := map[string]bool{}
	importers := map[string][]string{} // of each protocol's folder, from outside it
	eachSourceFile(t, func(name string, file *ast.File) {
		from := path.Dir(name)
		if tierOf(from) < 0 {
			t.Errorf("%s is outside the layout of docs/architecture.md", name)
		}
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			if !within(imported, modulePath) {
				if within(from, "actors") && slices.ContainsFunc([]string{"os", "net", "github.com/hashicorp/hcl"}, func(banned string) bool {
					return within(imported, banned) && imported != "net/netip"
				}) {
					t.Errorf("%s imports %s, but actors know nothing of files, sockets or HCL", name, imported)
				}
				continue
			}
			to := path.Clean("." + strings.TrimPrefix(imported, modulePath))
			if tierOf(to) < tierOf(from) {
				t.Errorf("%s imports %s, against the direction", name, to)
			}
			if within(from, "docs/examples") && slices.Contains(strings.Split(to, "/"), "internal") {
				t.Errorf("%s imports %s, which a copy in another module cannot", name, to)
			}
			if protocol := protocolOf(to); protocol != "" && protocol != protocolOf(from) {
				importers[protocol] = append(importers[protocol], name)
				linkLayers[protocol] = linkLayers[protocol] || name == "internal/plan/linklayers.go"
				if within(from, "actors") {
					t.Errorf("%s imports %s, but protocols know nothing of each other", name, to)
				}
			}
		}
	})
	if !linkLayers["sfn"] {
		t.Error("the list of link layers was not found")
	}
	for protocol, names := range importers {
		for _, name := range names {
			if linkLayers[protocol] && name != "internal/plan/linklayers.go" && name != "internal/plan/released.go" {
				t.Errorf("%s imports the link layer %s. Use its description", name, protocol)
			}
		}
	}
}

func TestOnlyALinkLayerSpellsItsName(t *testing.T) {
	eachSourceFile(t, func(name string, file *ast.File) {
		if protocolOf(name) != "" {
			return
		}
		check := func(expressions ...ast.Expr) {
			for _, expression := range expressions {
				if literal, ok := expression.(*ast.BasicLit); ok {
					if text, _ := strconv.Unquote(literal.Value); (plan.Parts{}).Protocol(text) != nil {
						t.Errorf("%s switches on the protocol %s. Use its description", name, text)
					}
				}
			}
		}
		ast.Inspect(file, func(node ast.Node) bool {
			switch n := node.(type) {
			case *ast.BinaryExpr:
				check(n.X, n.Y)
			case *ast.CaseClause:
				check(n.List...)
			case *ast.KeyValueExpr:
				check(n.Key)
			case *ast.SelectorExpr:
				if slices.Contains([]string{"REMPLI", "Basic", "PLCNB", "TRLE"}, n.Sel.Name) && name != "internal/plan/released.go" {
					t.Errorf("%s reads a segment's %s. Use its description", name, n.Sel.Name)
				}
			}
			return true
		})
	})
}

func TestInternalHasFewFolders(t *testing.T) {
	if entries, err := os.ReadDir("../internal"); err != nil || len(entries) > 8 {
		t.Errorf("internal has %d entries, and may have 8: %v", len(entries), err)
	}
}
