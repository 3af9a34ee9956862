package campaign

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"stackelberg.example/bilevel/internal/atomicfile"
)

const (
	// clustersFile, in a submission's folder, lists the clusters that may hold its tasks.
	clustersFile   = "clusters"
	defaultCluster = ""
)

// finalStates are those of a task that will not run again. Any other state, known or not, is that of a live task.
var finalStates = []string{"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "TIMEOUT"}

// jobName marks the campaign's jobs, so that the queue itself says whether any is left.
func (f Folder) jobName() string { return "bilevel-" + shortHash(string(f)) }

// Queue counts a campaign's tasks on Slurm by their state, with Slurm's reason for it.
type Queue map[string]int

// String gives the counts, such as "7 pending (Priority), 2 running".
func (q Queue) String() string {
	var parts []string
	for _, state := range slices.Sorted(maps.Keys(q)) {
		parts = append(parts, fmt.Sprintf("%d %s", q[state], state))
	}
	return strings.Join(parts, ", ")
}

// Queued returns the campaign's tasks that have not ended. It asks Slurm only if the campaign was ever submitted.
func (f Folder) Queued(ctx context.Context, sbatch SbatchArgs) (Queue, error) {
	names, clusters, err := f.submitted()
	if err != nil || len(clusters) == 0 {
		return nil, err
	}
	// A submission may lack its note, as when sbatch gave up waiting for an answer.
	clusters = distinct(append(clusters, sbatch.clusters()...))
	if slices.Contains(clusters, "all") {
		clusters = []string{"all"}
	}
	queue := Queue{}
	for _, cluster := range clusters {
		args := []string{"--noheader", "--all", "--array", "--states=all", "--format=%T (%r)", "--name=" + strings.Join(names, ",")}
		if cluster != defaultCluster {
			args = append(args, "--clusters="+cluster)
		}
		listing, err := askSlurm(ctx, slices.DeleteFunc(os.Environ(), steersSqueue), "squeue", args...)
		if errors.Is(err, exec.ErrNotFound) {
			return nil, nil // the folder was copied to a machine without Slurm
		} else if err != nil {
			return nil, fmt.Errorf("cannot tell whether the tasks under %s have ended: %w", f.path(slurmDir), err)
		}
		queue.count(listing)
	}
	return queue, nil
}

// steersSqueue reports whether a variable would filter squeue's listing, reshape it or take it from another cluster.
func steersSqueue(setting string) bool {
	return strings.HasPrefix(setting, "SQUEUE_") || strings.HasPrefix(setting, "SLURM_CLUSTERS=")
}

func (q Queue) count(listing string) {
	for line := range strings.Lines(listing) {
		state, reason, _ := strings.Cut(strings.TrimSpace(line), " ")
		isHeading := state == "" || state == "CLUSTER:"
		if !isHeading && !slices.Contains(finalStates, state) {
			q[strings.TrimSuffix(strings.ToLower(state)+" "+reason, " (None)")]++
		}
	}
}

// submitted returns the job names and the clusters of all submissions so far.
func (f Folder) submitted() (names, clusters []string, err error) {
	entries, err := os.ReadDir(f.path(slurmDir))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, nil, err
	}
	names = []string{f.jobName()}
	for _, entry := range entries {
		if !entry.IsDir() {
			continue
		}
		dir := f.path(slurmDir, entry.Name())
		noted, err := os.ReadFile(filepath.Join(dir, clustersFile))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, nil, err
		}
		clusters = append(clusters, strings.Split(strings.TrimSpace(string(noted)), ",")...) // no note gives defaultCluster
		// The name follows the path, and a link gives this folder a second path.
		if first, err := readTask(taskFile(dir, 0)); err == nil && f.is(first.Folder) {
			names = append(names, first.Folder.jobName())
		}
	}
	return distinct(names), clusters, nil
}

func (f Folder) is(other Folder) bool {
	a, errA := os.Stat(string(f))
	b, errB := os.Stat(string(other))
	return errA == nil && errB == nil && os.SameFile(a, b)
}

func noteClusters(dir string, clusters []string) error {
	return atomicfile.WriteFile(filepath.Join(dir, clustersFile), []byte(strings.Join(clusters, ",")+"\n"))
}

func distinct(words []string) []string { return slices.Compact(slices.Sorted(slices.Values(words))) }
