package campaign

import (
	"os"
	"slices"
	"strings"
)

// SbatchArgs are the user's arguments for sbatch. Its methods also read the variables that sbatch reads.
type SbatchArgs []string

// sbatchOption lists the spellings of an option that takes a value.
type sbatchOption struct {
	// name may be cut down as far as shortest.
	name, shortest string
	letter         string
	variables      []string
}

// The options that bear on what a campaign asks of Slurm.
var (
	arrayOption       = sbatchOption{"array", "ar", "a", []string{"SBATCH_ARRAY_INX"}}
	clustersOption    = sbatchOption{"clusters", "cluster", "M", []string{"SBATCH_CLUSTERS", "SLURM_CLUSTERS"}}
	outputOption      = sbatchOption{"output", "ou", "o", []string{"SBATCH_OUTPUT"}}
	memPerCPUOption   = sbatchOption{"mem-per-cpu", "mem-per-c", "", []string{"SBATCH_MEM_PER_CPU"}}
	memPerGPUOption   = sbatchOption{"mem-per-gpu", "mem-per-g", "", []string{"SBATCH_MEM_PER_GPU"}}
	cpusPerGPUOption  = sbatchOption{"cpus-per-gpu", "cpus-per-g", "", []string{"SBATCH_CPUS_PER_GPU"}}
	tresPerTaskOption = sbatchOption{"tres-per-task", "tres-p", "", []string{"SBATCH_TRES_PER_TASK"}}
)

// switchLetters take no value, so another option may follow them in one word, as in -HMname.
const switchLetters = "hHOQsvVW"

// match reports whether a word starts the option, and returns the value if the word holds that too.
func (o sbatchOption) match(word string) (value string, attached, matches bool) {
	if long, isLong := strings.CutPrefix(word, "--"); isLong {
		name, value, attached := strings.Cut(long, "=")
		return value, attached, strings.HasPrefix(o.name, name) && strings.HasPrefix(name, o.shortest)
	}
	letters, isShort := strings.CutPrefix(word, "-")
	value, matches = strings.CutPrefix(strings.TrimLeft(letters, switchLetters), o.letter)
	return value, value != "", isShort && matches && o.letter != ""
}

// values returns the option's last value among the arguments, or else those of its variables.
func (a SbatchArgs) values(option sbatchOption) []string {
	for i, word := range slices.Backward(a) {
		switch value, attached, matches := option.match(word); {
		case matches && attached:
			return []string{value}
		case matches && i+1 < len(a):
			return []string{a[i+1]}
		}
	}
	var values []string
	for _, variable := range option.variables {
		if value := os.Getenv(variable); value != "" {
			values = append(values, value)
		}
	}
	return values
}

func (a SbatchArgs) gives(option sbatchOption) bool { return len(a.values(option)) > 0 }

// items splits the option's values at commas.
func (a SbatchArgs) items(option sbatchOption) []string {
	return strings.FieldsFunc(strings.Join(a.values(option), ","), func(r rune) bool { return r == ',' })
}

// excludesMem reports whether sbatch would refuse --mem, or prefer it to the user's request.
func (a SbatchArgs) excludesMem() bool { return a.gives(memPerCPUOption) || a.gives(memPerGPUOption) }

// excludesCPUsPerTask is the same for --cpus-per-task.
func (a SbatchArgs) excludesCPUsPerTask() bool {
	return a.gives(cpusPerGPUOption) ||
		slices.ContainsFunc(a.items(tresPerTaskOption), func(item string) bool { return strings.HasPrefix(item, "cpu") })
}

// throttle returns the limit on tasks at a time, such as "%20", or "".
func (a SbatchArgs) throttle() string {
	for _, value := range a.values(arrayOption) {
		if _, limit, found := strings.Cut(value, "%"); found {
			return "%" + limit
		}
	}
	return ""
}

// clusters returns those that the job may go to. None means the default one.
func (a SbatchArgs) clusters() []string { return a.items(clustersOption) }
