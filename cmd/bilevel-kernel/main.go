//go:build unix

// Command bilevel-kernel is the Jupyter kernel that runs the project's
// notebooks where GoNB is not installed.
//
//	bilevel-kernel install DATA_DIR       register it in a Jupyter data folder
//	bilevel-kernel serve CONNECTION_FILE  run it; Jupyter does this
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/signal"
	"syscall"
	"time"

	"stackelberg.example/bilevel/cmd/internal/kernelspec"
	"stackelberg.example/bilevel/kernel"
)

const usage = `usage:
  bilevel-kernel install DATA_DIR       register the kernel in a Jupyter data folder, such as .venv/share/jupyter
  bilevel-kernel serve CONNECTION_FILE  run the kernel; Jupyter does this`

func main() {
	logger := log.New(os.Stderr, "bilevel-kernel: ", 0)
	var err error
	switch args := os.Args[1:]; {
	case len(args) == 1 && (args[0] == "-h" || args[0] == "--help"):
		fmt.Println(usage)
	case len(args) == 2 && args[0] == "install" && args[1] != "" && args[1][0] != '-':
		err = install(args[1])
	case len(args) >= 2 && args[0] == "serve": // some front ends append arguments of their own
		err = serve(args[1], logger)
	default:
		fmt.Fprintln(os.Stderr, usage)
		os.Exit(2)
	}
	if err != nil {
		logger.Fatal(err)
	}
}

func install(dataDir string) error {
	executable, err := os.Executable()
	if err != nil {
		return err
	}
	path, err := kernelspec.Install(dataDir, executable)
	if err != nil {
		return err
	}
	fmt.Println("Wrote", path)
	return nil
}

func serve(connectionFile string, logger *log.Logger) error {
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	// Jupyter sets this variable for a kernel that is not to outlive it.
	if os.Getenv("JPY_PARENT_PID") != "" {
		go func(parent int) {
			for os.Getppid() == parent {
				time.Sleep(time.Second)
			}
			stop()
		}(os.Getppid())
	}
	return kernel.Serve(ctx, connectionFile, logger)
}
