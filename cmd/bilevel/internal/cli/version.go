package cli

import (
	"context"
	"flag"
	"fmt"
	"runtime"

	"stackelberg.example/bilevel/internal/checkout"
)

func versionCommand() command {
	return command{name: "version", summary: "print the version", setup: func(*flag.FlagSet) action {
		return func(_ context.Context, c *console, _ []string) error {
			c.printf("bilevel %s\n", versionLine())
			return nil
		}
	}}
}

func versionLine() string {
	return fmt.Sprintf("%s, %s, %s/%s", checkout.Version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
