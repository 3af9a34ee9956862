package highs

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
)

const (
	pathVariable  = "BILEVEL_HIGHS"
	pinnedVersion = "1.15.1"
)

// ErrUnavailable is wrapped by the errors that say why no usable library was found, and what to do.
var ErrUnavailable = errors.New("HiGHS is not available")

// Library describes the HiGHS in use.
type Library struct {
	Path, Version string
}

// Find loads the library, if that has not happened yet, and describes it.
func Find() (Library, error) {
	c, err := loaded()
	if err != nil {
		return Library{}, err
	}
	return c.Library, nil
}

// InstallCommand is the shell command that installs HiGHS for this user, where it is then found.
func InstallCommand() string {
	python, dir := "python3", "'"+strings.ReplaceAll(userDir(), "'", `'\''`)+"'"
	if runtime.GOOS == "windows" {
		python, dir = "py", `"`+userDir()+`"`
	}
	return fmt.Sprintf("%s -m pip install --upgrade --target %s highsbox==%s", python, dir, pinnedVersion)
}

var loaded = sync.OnceValues(search)

func search() (*api, error) {
	if path := os.Getenv(pathVariable); path != "" {
		c, err := load(path)
		if err != nil {
			return nil, fmt.Errorf("%w: %s names %w; point it at the shared library of HiGHS %s, or unset it and run: %s",
				ErrUnavailable, pathVariable, err, pinnedVersion, InstallCommand())
		}
		return c, nil
	}
	var refusals []string
	for _, path := range append(installedFiles(), systemNames()...) {
		c, err := load(path)
		if err == nil {
			return c, nil
		}
		if filepath.IsAbs(path) || !errors.Is(err, errNotOpened) {
			refusals = append(refusals, "found "+err.Error())
		}
	}
	if refusals == nil {
		refusals = []string{"its library was not found"}
	}
	return nil, fmt.Errorf("%w: %s; install it with: %s", ErrUnavailable, strings.Join(refusals, "; "), InstallCommand())
}

// installedFiles lists the libraries that pip has put in the known places.
func installedFiles() []string {
	workDir, _ := os.Getwd()
	executable, _ := os.Executable()
	var packageDirs []string
	for _, venv := range append(moduleVenvs(workDir), append(moduleVenvs(filepath.Dir(executable)), os.Getenv("VIRTUAL_ENV"))...) {
		if !filepath.IsAbs(venv) {
			continue
		}
		packageDirs = append(packageDirs, filepath.Join(venv, "Lib", "site-packages"))
		pythons, _ := os.ReadDir(filepath.Join(venv, "lib"))
		for _, python := range pythons {
			packageDirs = append(packageDirs, filepath.Join(venv, "lib", python.Name(), "site-packages"))
		}
	}
	var files []string
	for _, dir := range append(packageDirs, userDir()) {
		for _, folder := range []string{"lib", "lib64", "bin"} {
			path := filepath.Join(dir, "highsbox", "highs_dist", folder, fileName())
			if filepath.IsAbs(path) && exists(path) {
				files = append(files, path)
			}
		}
	}
	return files
}

// moduleVenvs lists the .venv of each Go module around dir. Other ancestors, such as
// a shared temporary folder, are no place to take code from.
func moduleVenvs(dir string) []string {
	var venvs []string
	for ; filepath.Dir(dir) != dir; dir = filepath.Dir(dir) {
		if exists(filepath.Join(dir, "go.mod")) {
			venvs = append(venvs, filepath.Join(dir, ".venv"))
		}
	}
	return venvs
}

func userDir() string {
	home, _ := os.UserHomeDir()
	data := os.Getenv("XDG_DATA_HOME")
	switch {
	case filepath.IsAbs(data):
	case runtime.GOOS == "windows":
		data = filepath.Join(home, "AppData", "Local")
	default:
		data = filepath.Join(home, ".local", "share")
	}
	return filepath.Join(data, "bilevel", "highs")
}

func fileName() string {
	switch runtime.GOOS {
	case "windows":
		return "highs.dll"
	case "darwin":
		return "libhighs.dylib"
	}
	return "libhighs.so"
}

func systemNames() []string {
	names := []string{fileName()}
	if runtime.GOOS == "darwin" && exists("/opt/homebrew/lib/libhighs.dylib") {
		names = append(names, "/opt/homebrew/lib/libhighs.dylib")
	}
	if runtime.GOOS == "linux" {
		names = append(names, "libhighs.so.1")
	}
	return names
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
