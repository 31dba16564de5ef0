package app

import (
	"embed"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/topologies"
)

//go:embed completion
var completionScripts embed.FS

var shells = []string{"bash", "zsh", "fish"}

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "completion",
			Usage:     "print the script that makes Tab complete commands and options",
			ArgsUsage: "SHELL",
			Description: `SHELL is bash, zsh or fish. Put its line into the shell's start-up file:
   eval "$(remplictl completion bash)"     ~/.bashrc
   eval "$(remplictl completion zsh)"      ~/.zshrc, after compinit
   remplictl completion fish | source      ~/.config/fish/config.fish`,
			// The scripts ask with this flag, so that they never go out of date.
			Flags:  []cli.Flag{&cli.BoolFlag{Name: "after", Hidden: true}},
			Action: printCompletion,
		}
	})
}

func printCompletion(c *cli.Context) error {
	if c.Bool("after") && c.NArg() > 0 {
		_, err := fmt.Fprintln(c.App.Writer, strings.Join(complete(c.App.VisibleCommands(), c.Args().Slice()), "\n"))
		return err
	}
	if c.NArg() != 1 || !slices.Contains(shells, c.Args().First()) {
		return usageError(c, "completion takes bash, zsh or fish")
	}
	script, err := completionScripts.ReadFile("completion/" + c.Args().First())
	if err != nil {
		return err
	}
	// A checkout on Windows may have given the scripts line ends that no shell reads.
	_, err = strings.NewReplacer("PROGRAM", c.App.Name, "\r", "").WriteString(c.App.Writer, string(script))
	return err
}

// complete says what the last of the words could become: the line "files", or else
// the line "words" and a line for each, with any description after a tab.
func complete(commands []*cli.Command, words []string) []string {
	current := words[len(words)-1]
	if len(words) == 1 || len(words) == 2 && words[0] == "help" {
		var names []string
		for _, command := range commands {
			names = append(names, command.Name+"\t"+command.Usage)
		}
		if strings.HasPrefix(current, "-") {
			names = []string{"--help\tshow help", "--version\tprint the version"}
		}
		return offer("", current, names)
	}
	at := slices.IndexFunc(commands, func(c *cli.Command) bool { return c.HasName(words[0]) })
	if at < 0 {
		return offer("", current, nil)
	}
	command := commands[at]
	if flag := valueFlag(command, words[len(words)-2]); flag != nil {
		return completeValue(placeholder(flag), "", current)
	}
	name, value, joined := strings.Cut(current, "=")
	if flag := valueFlag(command, name); joined && flag != nil {
		return completeValue(placeholder(flag), name+"=", value)
	}
	if !strings.HasPrefix(current, "-") {
		return completeValue(command.ArgsUsage, "", current)
	}
	flags := []string{"--help\tshow help"}
	for _, flag := range command.VisibleFlags() {
		if described, ok := flag.(cli.DocGenerationFlag); ok && flag != cli.HelpFlag {
			flags = append(flags, "--"+flag.Names()[0]+"\t"+strings.ReplaceAll(described.GetUsage(), "`", ""))
		}
	}
	return offer("", current, flags)
}

// valueFlag is the flag that a word names, if that takes a value.
func valueFlag(command *cli.Command, word string) cli.DocGenerationFlag {
	for _, flag := range command.Flags {
		described, ok := flag.(cli.DocGenerationFlag)
		if ok && described.TakesValue() && strings.HasPrefix(word, "-") && slices.Contains(flag.Names(), strings.TrimLeft(word, "-")) {
			return described
		}
	}
	return nil
}

// placeholder is what a flag's help calls its value.
func placeholder(flag cli.DocGenerationFlag) string {
	_, rest, _ := strings.Cut(flag.GetUsage(), "`")
	name, _, _ := strings.Cut(rest, "`")
	return name
}

var pathPlaceholder = regexp.MustCompile(`FILE|DIR|PATH|CSV|\.hcl`)

func completeValue(placeholder, prefix, current string) []string {
	var values []string
	switch {
	case pathPlaceholder.MatchString(placeholder):
		return []string{"files"}
	case placeholder == "SHELL":
		values = shells
	case placeholder == "LEVEL":
		values = []string{"trace", "debug", "info", "warn", "error", "off"}
	case placeholder == "[EXAMPLE]":
		for _, example := range topologies.Examples() {
			values = append(values, example.Name+"\t"+example.Summary)
		}
	}
	return offer(prefix, current, values)
}

func offer(prefix, current string, candidates []string) []string {
	lines := []string{"words"}
	for _, candidate := range candidates {
		if strings.HasPrefix(candidate, current) {
			lines = append(lines, prefix+candidate)
		}
	}
	return lines
}
