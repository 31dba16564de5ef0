package app

import (
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/text/suggest"
)

// flagsFirst moves a command's flags before its arguments, where urfave/cli stops looking for them.
func flagsFirst(commands []*cli.Command, args []string) ([]string, error) {
	if len(args) == 0 || slices.Contains([]string{"help", "h", "-h", "-help", "--help", "-v", "-version", "--version"}, args[0]) {
		return args, nil
	}
	at := slices.IndexFunc(commands, func(c *cli.Command) bool { return c.HasName(args[0]) })
	if at < 0 {
		return nil, unknownCommand(commands, args[0])
	}
	command := commands[at]
	if len(command.Subcommands) > 0 {
		rest, err := flagsFirst(command.Subcommands, args[1:])
		return append(args[:1:1], rest...), err
	}
	flags, arguments := args[:1:1], []string{"--"}
	for i := 1; i < len(args); i++ {
		arg := args[i]
		if arg == "--" {
			arguments = append(arguments, args[i+1:]...)
			break
		}
		if len(arg) < 2 || arg[0] != '-' {
			arguments = append(arguments, arg)
			continue
		}
		name, _, hasValue := strings.Cut(strings.TrimPrefix(arg[1:], "-"), "=")
		if name == "help" || name == "h" {
			return []string{args[0], "--help"}, nil
		}
		takesValue, err := findFlag(command, name)
		if err != nil {
			return nil, err
		}
		if flags = append(flags, arg); takesValue && !hasValue {
			if i++; i == len(args) || strings.HasPrefix(args[i], "--") {
				return nil, fmt.Errorf("%s needs a value. See `remplictl %s --help`", arg, command.Name)
			}
			flags = append(flags, args[i])
		}
	}
	return append(flags, arguments...), nil
}

func findFlag(command *cli.Command, name string) (takesValue bool, err error) {
	var known []string
	for _, flag := range command.Flags {
		if slices.Contains(flag.Names(), name) {
			described, ok := flag.(cli.DocGenerationFlag)
			return ok && described.TakesValue(), nil
		}
		known = append(known, flag.Names()[0])
	}
	if nearest, ok := suggest.Nearest(name, known); ok {
		return false, fmt.Errorf("%s has no option --%s. Did you mean --%s?", command.Name, name, nearest)
	}
	return false, fmt.Errorf("%s has no option --%s. See `remplictl %[1]s --help`", command.Name, name)
}

func unknownCommand(commands []*cli.Command, word string) error {
	var known []string
	for _, command := range commands {
		known = append(known, command.Name)
	}
	nearest, ok := suggest.Nearest(word, known)
	switch {
	case strings.HasPrefix(word, "-"):
		return fmt.Errorf("the command comes before its options, as in `remplictl up topo.hcl %s`", word)
	case strings.HasSuffix(word, ".hcl"):
		nearest = "up " + word
	case word == "run":
		nearest = "up"
	case !ok:
		return fmt.Errorf("unknown command %q. The commands are %s", word, strings.Join(known, ", "))
	}
	return fmt.Errorf("unknown command %q. Did you mean %q?", word, nearest)
}
