package cli

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"stackelberg.example/bilevel/internal/textfile"
)

// parseFlags sets the flags, which may stand anywhere, and returns the other arguments.
// The flag package alone stops at the first of those.
func parseFlags(flags *flag.FlagSet, args []string) (rest []string, err error) {
	for i := 0; i < len(args); i++ {
		arg := args[i]
		if arg == "--" {
			return append(rest, args[i+1:]...), nil
		}
		if _, err := strconv.ParseFloat(arg, 64); err == nil || len(arg) < 2 || arg[0] != '-' {
			rest = append(rest, arg)
			continue
		}
		name, value, hasValue := strings.Cut(strings.TrimPrefix(arg[1:], "-"), "=")
		f := flags.Lookup(name)
		switch {
		case name == "h" || name == "help":
			return nil, flag.ErrHelp
		case f == nil:
			var names []string
			flags.VisitAll(func(f *flag.Flag) { names = append(names, "--"+f.Name) })
			return nil, inputErrorf("%s has no flag --%s%s", flags.Name(), name, suggest("--"+name, names, "bilevel help "+flags.Name()))
		case hasValue:
		case isSwitch(f):
			value = "true"
		case i+1 == len(args):
			return nil, inputErrorf("--%s needs a value", name)
		case strings.HasPrefix(args[i+1], "--") && !strings.Contains(args[i+1], " "):
			return nil, inputErrorf("--%s needs a value (write --%s=%s if that is it)", name, name, args[i+1])
		default:
			i++
			value = args[i]
		}
		if err := flags.Set(name, inDecimal(f, value)); err != nil {
			return nil, inputErrorf("--%s: %q %s", name, value, complaint(f, err))
		}
	}
	return rest, nil
}

func isSwitch(f *flag.Flag) bool {
	value, ok := f.Value.(interface{ IsBoolFlag() bool })
	return ok && value.IsBoolFlag()
}

// inDecimal rewrites a whole number such as 1e6 or 010, which the flag package would refuse or read as octal.
func inDecimal(f *flag.Flag, text string) string {
	if value, ok := f.Value.(flag.Getter); ok {
		switch value.Get().(type) {
		case int, int64, uint, uint64:
			if v, err := strconv.ParseFloat(text, 64); err == nil && v == math.Trunc(v) && math.Abs(v) < 1<<53 {
				return strconv.FormatInt(int64(v), 10)
			}
		}
	}
	return text
}

// complaint says what is wrong with a value, where the flag package says only "parse error".
func complaint(f *flag.Flag, err error) string {
	if value, ok := f.Value.(flag.Getter); ok {
		switch value.Get().(type) {
		case bool:
			return "is neither true nor false"
		case int, int64:
			return "is not a whole number"
		case uint, uint64:
			return "is not a whole number of zero or more"
		case float64:
			return "is not a number"
		}
	}
	return "is not valid: " + err.Error()
}

// given reports whether the command line set a flag.
func given(flags *flag.FlagSet, name string) bool {
	found := false
	flags.Visit(func(f *flag.Flag) { found = found || f.Name == name })
	return found
}

// durationFlag declares a flag that takes "30s", "1h30m" or a plain number of seconds.
func durationFlag(flags *flag.FlagSet, target *time.Duration, name, usage string) {
	flags.Func(name, usage, func(text string) (err error) {
		*target, err = parseDuration(text)
		return err
	})
}

func parseDuration(text string) (time.Duration, error) {
	if seconds, err := strconv.ParseFloat(text, 64); err == nil && seconds >= 0 {
		const century = 100 * 365 * 24 * 3600 // scripts write 1e75 for no limit, which would overflow
		return time.Duration(math.Ceil(min(seconds, century) * float64(time.Second))), nil
	}
	if d, err := time.ParseDuration(text); err == nil && d >= 0 {
		return d, nil
	}
	return 0, errors.New("write a time such as 30s, 5m or 1.5h")
}

// listFlag declares a flag that takes names separated by commas, and may be repeated.
func listFlag(flags *flag.FlagSet, target *[]string, name, usage string) {
	flags.Func(name, usage, func(text string) error {
		for item := range strings.SplitSeq(text, ",") {
			if item = strings.TrimSpace(item); item == "" {
				return errors.New("a name is empty")
			}
			*target = append(*target, item)
		}
		return nil
	})
}

// suggest ends a complaint with the choices that a mistyped word is near, or else the command that lists them.
func suggest(word string, choices []string, listing string) string {
	return cmp.Or(textfile.Suggest(word, slices.Values(choices)), fmt.Sprintf("; see %q", listing))
}

func jsonFlag(flags *flag.FlagSet) *bool {
	return flags.Bool("json", false, "print JSON and nothing else")
}
