package store

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"

	"stackelberg.example/bilevel/internal/checkout"
	"stackelberg.example/bilevel/pkg/bilevel"
)

// keyOf names a solve by all that can change its result.
func keyOf(p *bilevel.Problem, opts bilevel.Options) (string, error) {
	if err := p.Validate(); err != nil {
		return "", err
	}
	if opts.Method != nil {
		return "", &bilevel.OptionError{Option: "method", Reason: "a store cannot tell when its code changes; name an Algorithm, or call bilevel.Solve"}
	}
	code, err := version()
	if err != nil {
		return "", fmt.Errorf("store: the version of this program is unknown: %w", err)
	}
	opts.Observe, opts.Progress = nil, nil
	opts.Algorithm, opts.Engine = cmp.Or(opts.Algorithm, "auto"), cmp.Or(opts.Engine, "auto")
	plain := *p
	plain.Name, plain.Source = "", nil
	sum := sha256.New()
	_, _ = fmt.Fprintf(sum, "%q %#v %#v", code, opts, plain) // a hash cannot fail; maps print in order, and numbers in full
	return hex.EncodeToString(sum.Sum(nil)[:16]), nil
}

// version is the module's. A checkout has none that changes with every edit, so there it
// is a hash of the library's source or, where that is gone or newer than the program, of the program.
var version = sync.OnceValues(func() (string, error) {
	if v := checkout.Version(); v != "(devel)" && !strings.Contains(v, "dirty") && !strings.HasPrefix(v, "v0.0.0-0001") && v != "v0.0.0" {
		return v, nil
	}
	program, err := os.Executable()
	if err != nil {
		return "", err
	}
	if _, self, _, ok := runtime.Caller(0); ok && filepath.IsAbs(self) {
		if sum, err := sourceHash(filepath.Dir(filepath.Dir(self)), program); err == nil {
			return sum, nil
		}
	}
	content, err := os.ReadFile(program)
	return fmt.Sprintf("%x", sha256.Sum256(content)), err
})

func sourceHash(root, program string) (string, error) {
	built, err := os.Stat(program)
	if err != nil {
		return "", err
	}
	sum := sha256.New()
	err = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if extension := filepath.Ext(path); err != nil || extension != ".go" && extension != ".s" || strings.HasSuffix(path, "_test.go") {
			return err
		}
		if info, err := entry.Info(); err != nil || info.ModTime().After(built.ModTime()) {
			return errors.New("the source has changed since the program was built")
		}
		content, err := os.ReadFile(path)
		sum.Write(content)
		return err
	})
	return hex.EncodeToString(sum.Sum(nil)), err
}
