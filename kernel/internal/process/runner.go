//go:build unix

package process

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"syscall"
	"time"
)

// interruptGrace is how long an interrupted program has to finish, as in GoNB:
// time for a solver to show its best point.
const interruptGrace = 5 * time.Second

// janitorScript outlives the kernel even if that is killed outright. It reads
// the running process group, or an empty line for none, until the kernel's end
// of the pipe closes; then it ends that group and removes the folder.
const janitorScript = `
while read -r line; do group=$line; done
[ -z "$group" ] || kill -s KILL -- "-$group"
rm -rf -- "$1" || { sleep 1; chmod -R u+w "$1"; rm -rf -- "$1"; }`

// Runner runs one program at a time and cleans up after them.
type Runner struct {
	// Dir is a new temporary folder that lasts until the runner or its process ends.
	Dir string

	janitor   *exec.Cmd
	toJanitor io.WriteCloser
	// lifetime ends when programs are to be killed with no grace.
	lifetime context.Context
}

// NewRunner creates the temporary folder. Once lifetime is done, a running
// program is killed at once.
func NewRunner(lifetime context.Context) (*Runner, error) {
	dir, err := os.MkdirTemp("", "gonb_")
	if err != nil {
		return nil, err
	}
	r := &Runner{Dir: dir, lifetime: lifetime, janitor: exec.Command("/bin/sh", "-c", janitorScript, "janitor", dir)}
	r.janitor.Dir = "/"
	r.janitor.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if r.toJanitor, err = r.janitor.StdinPipe(); err == nil {
		err = r.janitor.Start()
	}
	if err != nil {
		return nil, errors.Join(err, os.Remove(dir))
	}
	return r, nil
}

// Close removes the temporary folder.
func (r *Runner) Close() error {
	return errors.Join(r.toJanitor.Close(), r.janitor.Wait())
}

// Run runs a command with its output going to stdout and stderr. When ctx is
// done the command is interrupted, and killed if it does not stop. Whatever it
// leaves running in its process group ends with it.
func (r *Runner) Run(ctx context.Context, command *exec.Cmd, stdout, stderr io.Writer) error {
	streams, err := attachStreams(command, stdout, stderr)
	if err != nil {
		return err
	}
	defer streams.close()
	return r.supervise(ctx, command)
}

func (r *Runner) supervise(ctx context.Context, command *exec.Cmd) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	command.WaitDelay = time.Second // for a child that holds on to its input
	if err := command.Start(); err != nil {
		return err
	}
	group := command.Process.Pid
	// A signal fails if the group has ended, and a write if the janitor has
	// been killed. Neither is the cell's concern.
	signal := func(s syscall.Signal) { _ = syscall.Kill(-group, s) }
	_, _ = fmt.Fprintln(r.toJanitor, group)
	defer func() {
		signal(syscall.SIGKILL)
		_, _ = fmt.Fprintln(r.toJanitor)
	}()

	exited := make(chan error, 1)
	go func() { exited <- command.Wait() }()
	select {
	case err := <-exited:
		return err
	case <-ctx.Done():
		signal(syscall.SIGINT)
	}
	select {
	case err := <-exited:
		return err
	case <-time.After(interruptGrace):
	case <-r.lifetime.Done():
	}
	signal(syscall.SIGKILL)
	return <-exited
}
