package campaign

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"stackelberg.example/bilevel/internal/atomicfile"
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
	// Sbatch overrides what is derived from the limits.
	Sbatch SbatchArgs
}

// Submit queues the runs as one job array, and returns its id, unless sbatch was told to be quiet, and its number of tasks.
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
			err = atomicfile.WriteFile(taskFile(dir, tasks), data)
		}
		if err != nil {
			return "", 0, err
		}
		tasks++
	}
	script := filepath.Join(dir, "job.sh")
	if err := atomicfile.WriteFile(script, []byte(s.script(dir, batch, runs[0]))); err != nil {
		return "", 0, err
	}
	// The clusters are noted first, so that a kill cannot leave tasks where nobody looks for them.
	if err := noteClusters(dir, s.Sbatch.clusters()); err != nil {
		return "", 0, err
	}
	answer, err := askSlurm(ctx, os.Environ(), "sbatch", append(s.arguments(dir, tasks), script)...)
	job, cluster, _ := strings.Cut(strings.TrimSpace(answer), ";")
	switch {
	case err != nil && ctx.Err() == nil: // a misspelt cluster must not be asked for ever
		err = errors.Join(err, noteClusters(dir, nil))
	case cluster != "" && len(s.Sbatch.clusters()) > 0:
		err = errors.Join(err, noteClusters(dir, []string{cluster}))
	}
	return job, tasks, err
}

// arguments end with what must not be overridden: the indices name the task files, and the name finds the tasks again.
func (s Slurm) arguments(dir string, tasks int) []string {
	var logs []string
	if !s.Sbatch.gives(outputOption) {
		logs = []string{"--output=" + logPattern(dir)}
	}
	return slices.Concat(logs, s.Sbatch,
		[]string{"--parsable", fmt.Sprintf("--array=0-%d%s", tasks-1, s.Sbatch.throttle()), "--job-name=" + s.Folder.jobName()})
}

// logPattern names each task's log. Slurm expands % anywhere in the path, and has no way to keep a backslash.
func logPattern(dir string) string {
	if strings.Contains(dir, `\`) {
		return os.DevNull
	}
	return strings.ReplaceAll(dir, "%", "%%") + "/%a.log"
}

// script holds users' text only in single quotes, and none in its #SBATCH lines.
func (s Slurm) script(dir string, batch int, run Run) string {
	lines := []string{"#!/bin/sh", "#SBATCH --ntasks=1", fmt.Sprintf("#SBATCH --time=%d", int(allowance(run.TimeLimit).Minutes()*float64(batch))+2)}
	if !s.Sbatch.excludesCPUsPerTask() {
		lines = append(lines, fmt.Sprintf("#SBATCH --cpus-per-task=%d", max(1, s.Threads)))
	}
	if !s.Sbatch.excludesMem() {
		lines = append(lines, fmt.Sprintf("#SBATCH --mem=%dM", (run.MemoryLimit+supervisorMemory)>>20))
	}
	var command []string
	for _, word := range s.TaskCommand {
		command = append(command, shellQuote(word))
	}
	return fmt.Sprintf("%s\nexec %s %s/\"$SLURM_ARRAY_TASK_ID\".json\n", strings.Join(lines, "\n"), strings.Join(command, " "), shellQuote(dir))
}

func shellQuote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }

func askSlurm(ctx context.Context, environment []string, tool string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, tool, args...)
	cmd.Env, cmd.WaitDelay = environment, time.Second // a wrapper's children may hold the pipes open
	answer, err := cmd.Output()
	exit, failed := errors.AsType[*exec.ExitError](err)
	switch {
	case err != nil && ctx.Err() != nil:
		err = context.Cause(ctx)
	case failed:
		err = fmt.Errorf("%s failed (%w): %s", tool, exit, bytes.TrimSpace(exit.Stderr))
	}
	return string(answer), err
}

func taskFile(dir string, index int) string { return filepath.Join(dir, fmt.Sprintf("%d.json", index)) }

// task is the work of one element of a job array.
type task struct {
	Folder Folder
	Runs   []Run
}

func readTask(file string) (t task, err error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return t, err
	}
	if err := json.Unmarshal(data, &t); err != nil {
		return t, fmt.Errorf("%s: %w", file, err)
	}
	return t, nil
}

// ExecuteTask does the runs of a task file that are still missing, as some may not be when Slurm restarts a task.
func ExecuteTask(ctx context.Context, worker Worker, file string, finished func(experiment.Row)) error {
	t, err := readTask(file)
	if err != nil {
		return err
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
