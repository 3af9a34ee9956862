package campaign

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"stackelberg.example/bilevel/internal/atomicfile"
	"stackelberg.example/bilevel/internal/process"
	"stackelberg.example/bilevel/pkg/experiment"
)

const (
	// maxTasks is within Slurm's default MaxArraySize.
	maxTasks = 1000
	// supervisorMemory is asked for on top of a run's limit, so that the limit ends the run before Slurm ends the task.
	supervisorMemory = 512 << 20
)

// Slurm submits the runs of one campaign. The nodes must see its folder, its instances and the command under the same paths.
type Slurm struct {
	Folder Folder
	// TaskCommand is the start of a command line that takes a task file and calls [ExecuteTask].
	TaskCommand []string
	// Batch is the least number of runs in a task, and Threads the most that a run uses.
	Batch, Threads int
	// Sbatch holds further arguments for sbatch, which override those derived from the limits.
	Sbatch []string
}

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
func (f Folder) Queued(ctx context.Context) (Queue, error) {
	if _, err := os.Stat(f.path(slurmDir)); errors.Is(err, os.ErrNotExist) {
		return nil, nil
	}
	lines, err := askSlurm(ctx, "squeue", "--noheader", "--all", "--array", "--format=%T (%r)", "--name="+f.jobName(),
		"--states=PENDING,CONFIGURING,RUNNING,SUSPENDED,COMPLETING")
	if errors.Is(err, exec.ErrNotFound) {
		return nil, nil // the folder was copied to a machine without Slurm
	}
	queue := Queue{}
	for line := range strings.Lines(lines) {
		state, reason, _ := strings.Cut(strings.TrimSpace(line), " ")
		queue[strings.TrimSuffix(strings.ToLower(state)+" "+reason, " (None)")]++
	}
	return queue, err
}

// Submit queues the runs as one job array, and returns its id and its number of tasks.
func (s Slurm) Submit(ctx context.Context, runs []Run) (job string, tasks int, err error) {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return "", 0, errors.New("sbatch is not on the PATH: submit from a login node of the cluster, or leave out --slurm")
	}
	batch := min(len(runs), max(s.Batch, (len(runs)+maxTasks-1)/maxTasks))
	if err := os.MkdirAll(s.Folder.path(slurmDir), 0o777); err != nil {
		return "", 0, err
	}
	dir := s.Folder.path(slurmDir, time.Now().UTC().Format("20060102-150405.000"))
	if err := os.Mkdir(dir, 0o777); err != nil {
		return "", 0, err
	}
	for chunk := range slices.Chunk(runs, batch) {
		data, err := json.Marshal(task{s.Folder, chunk})
		if err == nil {
			err = atomicfile.WriteFile(filepath.Join(dir, fmt.Sprintf("%d.json", tasks)), data)
		}
		if err != nil {
			return "", 0, err
		}
		tasks++
	}
	script := filepath.Join(dir, "job.sh")
	if err := atomicfile.WriteFile(script, []byte(s.script(dir, tasks, batch, runs[0]))); err != nil {
		return "", 0, err
	}
	// The name comes last, since it must not be overridden.
	answer, err := askSlurm(ctx, "sbatch", slices.Concat([]string{"--output=" + logPattern(dir)}, s.Sbatch,
		[]string{"--parsable", "--job-name=" + s.Folder.jobName(), script})...)
	job, _, _ = strings.Cut(strings.TrimSpace(answer), ";")
	return job, tasks, err
}

// logPattern names each task's log. Slurm expands % anywhere in the path, and has no way to keep a backslash.
func logPattern(dir string) string {
	if strings.Contains(dir, `\`) {
		return os.DevNull
	}
	return strings.ReplaceAll(dir, "%", "%%") + "/%a.log"
}

// script holds users' text only in single quotes, and none in its #SBATCH lines.
func (s Slurm) script(dir string, tasks, batch int, run Run) string {
	var command []string
	for _, word := range s.TaskCommand {
		command = append(command, shellQuote(word))
	}
	return fmt.Sprintf(`#!/bin/sh
#SBATCH --array=0-%d
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=%d
#SBATCH --mem=%dM
#SBATCH --time=%d
exec %s %s/"$SLURM_ARRAY_TASK_ID".json
`, tasks-1, max(1, s.Threads), (run.MemoryLimit+supervisorMemory)>>20,
		int(allowance(run.TimeLimit).Minutes()*float64(batch))+2, strings.Join(command, " "), shellQuote(dir))
}

func shellQuote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }

func askSlurm(ctx context.Context, tool string, args ...string) (string, error) {
	out, err := process.Command{Path: tool, Args: args}.Run(ctx)
	if err == nil && out.Code != 0 {
		err = fmt.Errorf("%s failed (%s): %s", tool, out.State, strings.TrimSpace(string(out.Stderr)))
	}
	return string(out.Stdout), err
}

// task is the work of one element of a job array.
type task struct {
	Folder Folder
	Runs   []Run
}

// ExecuteTask does the runs of a task file that are still missing, as some may not be when Slurm restarts a task.
func ExecuteTask(ctx context.Context, worker Worker, file string, finished func(experiment.Row)) error {
	data, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	var t task
	if err := json.Unmarshal(data, &t); err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	missing := t.Runs
	if os.Getenv("SLURM_RESTART_COUNT") != "" { // otherwise a thousand tasks would each read every row
		state, err := t.Folder.Peek(t.Runs)
		if err != nil {
			return err
		}
		missing = state.Missing
	}
	return t.Folder.Execute(ctx, worker, missing, 1, finished)
}
