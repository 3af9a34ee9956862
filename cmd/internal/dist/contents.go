package main

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"stackelberg.example/bilevel/internal/checkout"
)

const commandPackage = "./cmd/bilevel"

// entry is a file, and its slash-separated name in an archive.
type entry struct{ name, file string }

// target is one platform's build of the checkout at root.
type target struct{ root, system, processor string }

// archive builds the command and packs it with the licences and the source.
func (t target) archive(source []entry) (name string, data []byte, err error) {
	scratch, err := os.MkdirTemp("", "bilevel-dist-")
	if err != nil {
		return "", nil, err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	program, extension, pack := "bilevel", ".tar.gz", packTar
	if t.system == "windows" {
		program, extension, pack = "bilevel.exe", ".zip", packZip
	}
	built := filepath.Join(scratch, program)
	if _, err := t.goCommand("build", "-trimpath", "-ldflags=-s -w", "-o", built, commandPackage); err != nil {
		return "", nil, err
	}
	licences, err := t.licences()
	if err != nil {
		return "", nil, err
	}
	folder := fmt.Sprintf("bilevel-%s-%s", t.system, t.processor)
	entries := slices.Concat([]entry{{program, built}, {"LICENSE", filepath.Join(t.root, "LICENSE")}}, licences, source)
	for i := range entries {
		entries[i].name = path.Join(folder, entries[i].name)
	}
	var archive bytes.Buffer
	err = pack(&archive, entries)
	return folder + extension, archive.Bytes(), err
}

func (t target) goCommand(args ...string) (string, error) {
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Stderr = t.root, os.Stderr
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+t.system, "GOARCH="+t.processor)
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w", args[0], err)
	}
	return string(out), nil
}

// licences lists the licence files of Go and of each module linked into the command.
func (t target) licences() ([]entry, error) {
	const format = `{{if .Standard}}go {{.Root}}{{else if not .Module.Main}}{{.Module.Path}} {{.Module.Dir}}{{end}}`
	listing, err := t.goCommand("list", "-deps", "-f", format, commandPackage)
	if err != nil {
		return nil, err
	}
	var entries []entry
	for _, line := range slices.Compact(slices.Sorted(strings.Lines(listing))) {
		module, dir, _ := strings.Cut(strings.TrimSpace(line), " ")
		files, err := os.ReadDir(dir)
		if err != nil {
			return nil, err
		}
		for _, file := range files {
			if name := strings.ToUpper(file.Name()); !file.IsDir() && (strings.HasPrefix(name, "LICEN") || strings.HasPrefix(name, "COPYING")) {
				entries = append(entries, entry{path.Join("licenses", module, file.Name()), filepath.Join(dir, file.Name())})
			}
		}
	}
	return entries, nil
}

// sourceFiles lists what git tracks, so that nobody's own files are shipped. In a tree that has
// no repository it lists all but the hidden files and the build's output.
func sourceFiles(root string) ([]entry, error) {
	tracked, _ := exec.Command("git", "-C", root, "ls-files", "-z").Output()
	names := strings.FieldsFunc(string(tracked), func(r rune) bool { return r == 0 })
	if len(names) == 0 {
		err := fs.WalkDir(os.DirFS(root), ".", func(name string, d fs.DirEntry, err error) error {
			switch {
			case err != nil || name == ".":
				return err
			case !strings.HasPrefix(d.Name(), ".") && !slices.Contains([]string{"bin", "build", "dist"}, name):
				names = append(names, name)
			case d.IsDir():
				return fs.SkipDir
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	var entries []entry
	for _, name := range names {
		file := filepath.Join(root, name)
		if info, err := os.Lstat(file); err == nil && info.Mode().IsRegular() {
			entries = append(entries, entry{path.Join(checkout.ArchiveFolder, name), file})
		}
	}
	return entries, nil
}
