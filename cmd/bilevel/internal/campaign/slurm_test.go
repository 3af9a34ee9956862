//go:build unix

package campaign

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// sleepers returns a campaign whose tasks only wait. Settings are variables, as NAME=VALUE, and arguments for sbatch.
func sleepers(t *testing.T, settings string) Slurm {
	t.Helper()
	s := Slurm{Folder: Folder(t.TempDir()), TaskCommand: []string{"sh", "-c", "exec sleep 100"}, Batch: 1, Threads: 1}
	for word := range strings.FieldsSeq(settings) {
		if name, value, _ := strings.Cut(word, "="); strings.HasPrefix(name, "S") {
			t.Setenv(name, value)
		} else {
			s.Sbatch = append(s.Sbatch, word)
		}
	}
	return s
}

func submit(t *testing.T, s Slurm, tasks int) string {
	t.Helper()
	runs := make([]Run, tasks)
	runs[0] = Run{TimeLimit: time.Second, MemoryLimit: 88 << 20}
	job, _, err := s.Submit(t.Context(), runs)
	if err != nil {
		t.Fatal(err)
	}
	return job
}

// awaitQueue waits until the queue reads as wanted.
func awaitQueue(t *testing.T, f Folder, sbatch SbatchArgs, want string) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(100 * time.Millisecond) {
		queue, err := f.Queued(t.Context(), sbatch)
		if err == nil && queue.String() == want {
			return
		} else if err != nil || time.Now().After(deadline) {
			t.Fatalf("the queue is %q, want %q; error %v", queue, want, err)
		}
	}
}

func needSlurm(t *testing.T) {
	t.Helper()
	if os.Getenv("BILEVEL_TEST_SLURM") == "" {
		t.Skip("skipped: no private Slurm is running; scripts/slurm-local.sh starts one")
	}
}

func slurmTool(t *testing.T, tool string, args ...string) string {
	t.Helper()
	out, err := exec.Command(tool, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %q: %v: %s", tool, args, err, out)
	}
	return strings.Join(strings.Fields(string(out)), " ") + " "
}

func TestSlurmGrantsWhatTheUserAsks(t *testing.T) {
	needSlurm(t)
	for settings, want := range map[string]string{
		"":                         "MinMemoryNode=600M CPUs/Task=1 TimeLimit=00:02:00 ArrayTaskId=0-2",
		"--mem-per-cpu=2G":         "MinMemoryCPU=2G",
		"--mem-per-cpu 2G":         "MinMemoryCPU=2G",
		"--mem-per-c=2G":           "MinMemoryCPU=2G",
		"SBATCH_MEM_PER_CPU=2G":    "MinMemoryCPU=2G",
		"--mem 1G -c2 -t 9":        "MinMemoryNode=1G CPUs/Task=2 TimeLimit=00:09:00",
		"SBATCH_MEM_PER_NODE=1G":   "MinMemoryNode=1G",
		"SBATCH_TIMELIMIT=9":       "TimeLimit=00:09:00",
		"SBATCH_OUTPUT=/dev/null":  "StdOut=/dev/null",
		"--array=%2":               "ArrayTaskId=0-2%2",
		"-Ha 0-99%2":               "ArrayTaskId=0-2%2",
		"SBATCH_ARRAY_INX=7-8":     "ArrayTaskId=0-2",
		"-J mine":                  "ArrayTaskId=0-2",
		"SBATCH_JOB_NAME=mine":     "ArrayTaskId=0-2",
		"--mem-bind=none --nice=5": "MinMemoryNode=600M",
	} {
		t.Run(settings, func(t *testing.T) {
			s := sleepers(t, settings+" --hold")
			job := submit(t, s, 3)
			defer slurmTool(t, "scancel", job)
			granted := slurmTool(t, "scontrol", "show", "job", job)
			for field := range strings.FieldsSeq(want) {
				if !strings.Contains(granted, " "+field+" ") {
					t.Errorf("no %s in %s", field, granted)
				}
			}
			awaitQueue(t, s.Folder, nil, "3 pending (JobHeldUser)")
		})
	}
}

func TestSlurmTasksAreSeenUntilTheyEnd(t *testing.T) {
	needSlurm(t)
	s := sleepers(t, "")
	job := submit(t, s, 1)
	t.Cleanup(func() { _ = exec.Command("scancel", job).Run() }) // it has ended, unless the test failed
	awaitQueue(t, s.Folder, nil, "1 running")
	for _, setting := range []string{"SQUEUE_PARTITION=other", "SQUEUE_USERS=nobody", "SQUEUE_ACCOUNT=other", "SQUEUE_QOS=other",
		"SQUEUE_LICENSES=other", "SQUEUE_STATES=PD", "SQUEUE_NAMES=other", "SQUEUE_FORMAT2=JobID"} {
		t.Run(setting, func(t *testing.T) {
			sleepers(t, setting)
			awaitQueue(t, s.Folder, nil, "1 running")
		})
	}
	link := filepath.Join(t.TempDir(), "link")
	if err := os.Symlink(string(s.Folder), link); err != nil {
		t.Fatal(err)
	}
	awaitQueue(t, Folder(link), nil, "1 running")
	slurmTool(t, "scancel", "--signal=STOP", job)
	awaitQueue(t, s.Folder, nil, "1 stopped")
	slurmTool(t, "scancel", "--signal=CONT", job)
	slurmTool(t, "scancel", job)
	awaitQueue(t, s.Folder, nil, "")
}

// mockClusters stands in for Slurm with the clusters home, east and west. Each lists the file of its name, which
// put writes. A job goes to the cluster in the file "taker", and is refused if there is no such file.
func mockClusters(t *testing.T) (put func(name, text string)) {
	t.Helper()
	dir := t.TempDir()
	put = func(name, text string) {
		t.Helper()
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	put("sbatch", `#!/bin/sh
cd "$(dirname "$0")" && cluster=$(cat taker) || exit 1
echo 'PENDING (Priority)' >>"$cluster"
case " $* " in *" --quiet "*) ;; *) echo "17;$cluster" ;; esac
`)
	put("squeue", `#!/bin/sh
cd "$(dirname "$0")"
clusters=${SLURM_CLUSTERS:-}
for word; do case $word in --clusters=*) clusters=${word#*=} ;; esac; done
[ -n "$clusters" ] || exec cat home
[ "$clusters" != all ] || clusters='home east west'
for cluster in $clusters; do echo "CLUSTER: $cluster"; cat "$cluster" || exit 1; echo; done
`)
	for _, cluster := range []string{"home", "east", "west"} {
		put(cluster, "")
	}
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
	return put
}

func TestTasksAreFoundOnTheClusterThatTookThem(t *testing.T) {
	for _, settings := range []string{"--clusters=west", "--clusters west", "--cluster=west", "-M west", "-Mwest", "-HMwest", "-M east,west",
		"-M all", "-M east -M west", "SBATCH_CLUSTERS=west", "SLURM_CLUSTERS=west", "SLURM_CLUSTERS=gone -M west"} {
		for _, quiet := range []string{"", " --quiet"} {
			t.Run(settings+quiet, func(t *testing.T) {
				put := mockClusters(t)
				put("taker", "west")
				s := sleepers(t, settings+quiet)
				submit(t, s, 1)
				awaitQueue(t, s.Folder, s.Sbatch, "1 pending (Priority)")
				sleepers(t, "SBATCH_CLUSTERS= SLURM_CLUSTERS=east")
				awaitQueue(t, s.Folder, nil, "1 pending (Priority)")
				put("west", "COMPLETED (None)\n")
				awaitQueue(t, s.Folder, nil, "")
			})
		}
	}
}

func TestClustersMayChange(t *testing.T) {
	put := mockClusters(t)
	s := sleepers(t, "-M wset")
	if _, _, err := s.Submit(t.Context(), make([]Run, 1)); err == nil {
		t.Fatal("the job was not refused")
	}
	put("home", "RUNNING (None)\n")
	put("west", "SUSPENDED (None)\n")
	awaitQueue(t, s.Folder, nil, "1 running")
	awaitQueue(t, s.Folder, SbatchArgs{"-M", "west"}, "1 running, 1 suspended")
	if queue, err := s.Folder.Queued(t.Context(), s.Sbatch); err == nil {
		t.Errorf("a cluster that gave no answer has the queue %q", queue)
	}
	t.Setenv("SLURM_CLUSTERS", "east")
	awaitQueue(t, s.Folder, nil, "1 running")
}

func TestOnlyFinalStatesLeaveTheQueue(t *testing.T) {
	for states, want := range map[string]int{
		"PENDING CONFIGURING RUNNING SUSPENDED COMPLETING STOPPED SIGNALING STAGE_OUT RESIZING": 1,
		"REQUEUED REQUEUE_HOLD REQUEUE_FED RESV_DEL_HOLD SPECIAL_EXIT OF_A_LATER_SLURM":         1,
		"COMPLETED CANCELLED FAILED TIMEOUT NODE_FAIL BOOT_FAIL DEADLINE OUT_OF_MEMORY":         0,
	} {
		for state := range strings.FieldsSeq(states) {
			queue := Queue{}
			queue.count(state + " (None)\n")
			if len(queue) != want {
				t.Errorf("%s gives the queue %q", state, queue)
			}
		}
	}
}

// The test cluster has no GPU, so this reads the script.
func TestRequestsYieldToThoseThatExcludeThem(t *testing.T) {
	const cpus, memory = "--cpus-per-task=", "--mem="
	for settings, dropped := range map[string]string{
		"--gpus=1": "", "--tres-per-task=gres/gpu:1": "",
		"--mem-per-gpu=2G": memory, "--mem-per-g 2G": memory, "SBATCH_MEM_PER_GPU=2G": memory, "--mem-per-cpu=2G": memory,
		"--cpus-per-gpu=4": cpus, "--cpus-per-g 4": cpus, "SBATCH_CPUS_PER_GPU=4": cpus,
		"--tres-per-task=gres/gpu:1,cpu=4": cpus, "SBATCH_TRES_PER_TASK=cpu=4": cpus,
	} {
		t.Run(settings, func(t *testing.T) {
			script := sleepers(t, settings).script("dir", 1, Run{})
			for _, request := range []string{cpus, memory} {
				if strings.Contains(script, request) == (request == dropped) {
					t.Errorf("want all but %q in\n%s", dropped, script)
				}
			}
		})
	}
}
