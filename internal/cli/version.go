package cli

import (
	"context"
	"flag"
	"fmt"
	"runtime"
	"runtime/debug"
)

func versionCommand() command {
	return command{name: "version", summary: "print the version", setup: func(*flag.FlagSet) action {
		return func(_ context.Context, c *console, _ []string) error {
			c.printf("bilevel %s\n", versionLine())
			return nil
		}
	}}
}

// versionLine gives the module's version, which the go command derives from the checkout's tag or commit.
func versionLine() string {
	version := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		version = info.Main.Version
	}
	return fmt.Sprintf("%s, %s, %s/%s", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
