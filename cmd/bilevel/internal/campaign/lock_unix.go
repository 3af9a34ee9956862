//go:build unix

package campaign

import (
	"errors"
	"os"
	"syscall"
)

// lockedByAnother tries to lock a file. Some cluster file systems have no locks; the work then goes on without.
func lockedByAnother(f *os.File) bool {
	return errors.Is(syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK)
}
