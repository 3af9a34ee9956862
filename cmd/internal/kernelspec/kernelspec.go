package kernelspec

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
)

// The notebooks name GoNB's kernel, so the bundled one stands in under the
// same name and differs in its display name.
const (
	kernelName  = "gonb"
	bundledName = "Go (bilevel kernel)"
)

// ErrNotFound means that no folder Jupyter searches holds the kernel spec.
var ErrNotFound = errors.New(`no Jupyter kernel named "` + kernelName + `" is installed`)

// Spec is the content of a kernel.json file.
type Spec struct {
	// Path is the file that the spec was read from.
	Path          string            `json:"-"`
	Argv          []string          `json:"argv"`
	DisplayName   string            `json:"display_name"`
	Language      string            `json:"language"`
	InterruptMode string            `json:"interrupt_mode"`
	Env           map[string]string `json:"env"`
}

// Bundled reports whether the spec starts this project's kernel and not GoNB.
func (s Spec) Bundled() bool { return s.DisplayName == bundledName }

// Install registers executable as the bundled kernel in a Jupyter data folder,
// and returns the path of the spec.
func Install(dataDir, executable string) (string, error) {
	text, err := json.MarshalIndent(Spec{
		Argv:          []string{executable, "serve", "{connection_file}"},
		DisplayName:   bundledName,
		Language:      "go",
		InterruptMode: "message",
		// With cgo, every cell that can reach HiGHS would run the C linker.
		Env: map[string]string{"CGO_ENABLED": "0"},
	}, "", "  ")
	if err != nil {
		return "", err
	}
	path := specPath(dataDir)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return "", err
	}
	return path, os.WriteFile(path, append(text, '\n'), 0o644)
}

// Find returns the spec that the notebooks would run on. It looks in the .venv
// folders above the working directory and the executable, then where Jupyter
// does. A spec that is malformed or names a missing program is an error.
func Find() (Spec, error) { return findIn(dataDirs()) }

func findIn(dataDirs []string) (Spec, error) {
	for _, dir := range dataDirs {
		spec, err := read(specPath(dir))
		if !errors.Is(err, ErrNotFound) {
			return spec, err
		}
	}
	return Spec{}, ErrNotFound
}

func specPath(dataDir string) string {
	return filepath.Join(dataDir, "kernels", kernelName, "kernel.json")
}

func read(path string) (Spec, error) {
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return Spec{}, ErrNotFound
	}
	if err != nil {
		return Spec{}, err
	}
	spec := Spec{Path: path}
	if err := json.Unmarshal(text, &spec); err != nil {
		return Spec{}, fmt.Errorf("%s: %w", path, err)
	}
	if len(spec.Argv) == 0 {
		return Spec{}, fmt.Errorf("%s: argv names no program", path)
	}
	if _, err := exec.LookPath(spec.Argv[0]); err != nil {
		return Spec{}, fmt.Errorf("%s: the kernel cannot start: %w", path, err)
	}
	return spec, nil
}

func dataDirs() []string {
	var prefixes []string
	if dir, err := os.Getwd(); err == nil {
		prefixes = venvsAbove(dir)
	}
	if executable, err := os.Executable(); err == nil {
		prefixes = append(prefixes, venvsAbove(filepath.Dir(executable))...)
	}
	prefixes = append(prefixes, os.Getenv("VIRTUAL_ENV"), os.Getenv("CONDA_PREFIX"))

	var dirs []string
	for _, prefix := range prefixes {
		if prefix != "" {
			dirs = append(dirs, filepath.Join(prefix, "share", "jupyter"))
		}
	}
	dirs = append(dirs, filepath.SplitList(os.Getenv("JUPYTER_PATH"))...)
	if dir := userDataDir(); dir != "" {
		dirs = append(dirs, dir)
	}
	return append(dirs, "/usr/local/share/jupyter", "/usr/share/jupyter")
}

func venvsAbove(dir string) []string {
	var venvs []string
	for previous := ""; dir != previous; previous, dir = dir, filepath.Dir(dir) {
		venv := filepath.Join(dir, ".venv")
		if info, err := os.Stat(venv); err == nil && info.IsDir() {
			venvs = append(venvs, venv)
		}
	}
	return venvs
}

func userDataDir() string {
	if dir := os.Getenv("JUPYTER_DATA_DIR"); dir != "" {
		return dir
	}
	home, err := os.UserHomeDir()
	switch {
	case err != nil:
		return ""
	case runtime.GOOS == "darwin":
		return filepath.Join(home, "Library", "Jupyter")
	case runtime.GOOS == "windows":
		return filepath.Join(os.Getenv("APPDATA"), "jupyter")
	case os.Getenv("XDG_DATA_HOME") != "":
		return filepath.Join(os.Getenv("XDG_DATA_HOME"), "jupyter")
	}
	return filepath.Join(home, ".local", "share", "jupyter")
}
