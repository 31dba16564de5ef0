package tests

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

var (
	fencedCode   = regexp.MustCompile("(?ms)^```.*?^```")
	inlineCode   = regexp.MustCompile("`[^`\n]*`")
	markdownLink = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading      = regexp.MustCompile(`(?m)^#+ (.*)`)
	notInAnchor  = regexp.MustCompile(`[^\pL\pN_ -]`)
	pageMention  = regexp.MustCompile(`\bdocs/[\w/-]+\.md(#[\w-]+)?`)
)

func TestManualsLinksLeadSomewhere(t *testing.T) {
	for _, problem := range brokenLinks(t, os.DirFS("..")) {
		t.Error(problem)
	}
}

func TestBrokenLinksAreFound(t *testing.T) {
	got := brokenLinks(t, fstest.MapFS{
		"README.md":    {Data: []byte("[a](docs/a.md#the-up-command) [b](docs/a.md#down) [c](gone.png) `[d](code)`")},
		"docs/a.md":    {Data: []byte("# The `up` command\n```\n# down\n```\n")},
		"docs/lost.md": {},
		"main.go":      {Data: []byte("// See docs/gone.md.")},
	})
	want := []string{
		"README.md: docs/a.md has no heading #down", "README.md: there is no gone.png", "main.go: there is no docs/gone.md",
		"docs/lost.md: no page links to it",
	}
	if !slices.Equal(got, want) {
		t.Errorf("found %q, want %q", got, want)
	}
}

// brokenLinks checks the links of every page and the pages that code names, and looks for pages and pictures that nothing links to.
func brokenLinks(t *testing.T, tree fs.FS) (problems []string) {
	var manual []string
	linked := map[string]bool{}
	check := func(from, file, anchor string) {
		if _, err := fs.Stat(tree, file); err != nil {
			problems = append(problems, fmt.Sprintf("%s: there is no %s", from, file))
		} else if page, _ := fs.ReadFile(tree, file); anchor != "" && !slices.Contains(anchorsOf(string(page)), anchor) {
			problems = append(problems, fmt.Sprintf("%s: %s has no heading #%s", from, file, anchor))
		}
	}
	err := fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() && slices.Contains([]string{".git", "released", "node_modules", "results"}, entry.Name()) {
			return fs.SkipDir
		}
		kind := path.Ext(name)
		if within(name, "docs") && slices.Contains([]string{".md", ".png", ".svg"}, kind) {
			manual = append(manual, name)
		}
		if name == "tests/manual_links_test.go" || !slices.Contains([]string{".md", ".go", ".hcl", ".js", ".html", ".lua", ".py", ".tmpl"}, kind) {
			return nil
		}
		content, err := fs.ReadFile(tree, name)
		if kind != ".md" {
			for _, mention := range pageMention.FindAllString(string(content), -1) {
				file, anchor, _ := strings.Cut(mention, "#")
				check(name, file, anchor)
			}
			return err
		}
		prose := inlineCode.ReplaceAllString(fencedCode.ReplaceAllString(string(content), ""), "")
		for _, link := range markdownLink.FindAllStringSubmatch(prose, -1) {
			switch file, anchor, _ := strings.Cut(link[1], "#"); {
			case file == "":
				check(name, name, anchor)
			case !strings.Contains(file, "://"):
				file = path.Join(path.Dir(name), file)
				linked[file] = true
				check(name, file, anchor)
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range manual {
		if !linked[name] {
			problems = append(problems, name+": no page links to it")
		}
	}
	return problems
}

// anchorsOf names a page's headings as GitHub does.
func anchorsOf(page string) (anchors []string) {
	for _, title := range heading.FindAllStringSubmatch(fencedCode.ReplaceAllString(page, ""), -1) {
		anchors = append(anchors, strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-"))
	}
	return anchors
}
