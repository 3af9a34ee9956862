package campaign

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"stackelberg.example/bilevel/datasets"
)

const datasetPrefix = "dataset:"

var (
	modelEndings = []string{".mps", ".mps.gz", ".lp", ".lp.gz"}
	auxEndings   = []string{".aux", ".txt"}
	textEndings  = []string{".blp", ".blp.gz"}
)

// Instance is a problem that "bilevel solve" can be pointed at.
type Instance struct {
	Name string
	// Source is an absolute path or dataset:NAME.
	Source string
	Labels map[string]string
	// Flags give the data of an indexed model.
	Flags []string `json:",omitempty"`
}

// Find lists the instances that the spec's paths name, each once, with distinct names.
func (s *Spec) Find() ([]Instance, error) {
	if len(s.Instances) == 0 && len(s.Generators) == 0 {
		return nil, errors.New("the campaign has no instances: name a folder or files, or a family to generate")
	}
	if len(s.Seeds) > 0 && len(s.Generators) == 0 {
		return nil, errors.New("seeds are for generated instances, and the campaign generates none: the algorithms take no seed")
	}
	var instances []Instance
	seen := map[string]bool{}
	for _, source := range s.Instances {
		found, err := findAt(s.Dir, source)
		if err != nil {
			return nil, err
		}
		for _, instance := range found {
			if !seen[instance.Source] {
				seen[instance.Source], instances = true, append(instances, instance)
			}
		}
	}
	// A shell's pattern names both files of a problem.
	instances = slices.DeleteFunc(instances, func(i Instance) bool {
		return ending(i.Source, auxEndings) != "" && slices.ContainsFunc(modelEndings, func(e string) bool { return seen[stem(i.Source)+e] })
	})
	lengthenClashingNames(instances)
	if len(instances) == 0 && len(s.Params)+len(s.Tables) > 0 {
		return nil, errors.New("set and table are for indexed models, and the campaign names none")
	}
	if len(instances)*max(1, len(s.Params))*max(1, len(s.Tables)) > maxRuns {
		return nil, errTooMany
	}
	return varied(varied(instances, "--table", s.Tables), "--set", s.Params), nil
}

func findAt(dir, source string) ([]Instance, error) {
	if name, ok := strings.CutPrefix(source, datasetPrefix); ok {
		_, err := datasets.Load(name)
		return []Instance{{Name: name, Source: source, Labels: map[string]string{"family": "dataset"}}}, err
	}
	base, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	matches := []string{filepath.Clean(source)}
	if !filepath.IsAbs(source) {
		matches[0] = filepath.Join(base, source)
	}
	if _, missing := os.Stat(matches[0]); missing != nil {
		literal := strings.NewReplacer("[", "[[]", "*", "[*]", "?", "[?]")
		pattern := source
		if !filepath.IsAbs(source) {
			pattern = filepath.Join(literal.Replace(base), source)
		}
		if matches, _ = filepath.Glob(pattern); len(matches) == 0 {
			return nil, missing
		}
	}
	var files []string
	for _, match := range matches {
		below, err := filesBelow(match)
		if err != nil {
			return nil, err
		}
		files = append(files, below...)
	}
	if !slices.Equal(files, matches) || len(files) > 1 {
		files = problemFiles(files)
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("%s holds no .blp, .mps, .mps.gz, .lp or .aux file", source)
	}
	instances := make([]Instance, len(files))
	for i, file := range files {
		instances[i] = Instance{Name: filepath.Base(stem(file)), Source: file, Labels: map[string]string{"family": filepath.Base(filepath.Dir(file))}}
	}
	return instances, nil
}

// filesBelow returns a file itself, or a folder's files at any depth, outside hidden folders and other campaigns' results.
func filesBelow(root string) ([]string, error) {
	if info, err := os.Stat(root); err != nil || !info.IsDir() {
		return []string{root}, err
	}
	var files []string
	err := fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		file := filepath.Join(root, name)
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", root, err)
		case name == ".":
		case entry.IsDir() && (hidden(file) || isFolder(file)):
			return fs.SkipDir
		case !entry.IsDir():
			files = append(files, file)
		}
		return nil
	})
	return files, err
}

// NamesInstances reports whether an argument is a dataset, a pattern, a folder or a problem's file, and so no campaign file.
func NamesInstances(arg string) bool {
	info, err := os.Stat(arg)
	return err != nil || info.IsDir() || ending(arg, slices.Concat(modelEndings, textEndings, []string{".aux"})) != ""
}

// problemFiles keeps one file for each problem. A model file stands for itself and the aux file of
// the same name. An aux file of another name stands for itself, and then a lone model beside it is its part.
func problemFiles(files []string) []string {
	hasModel, hasAux, hasLoneAux := map[string]bool{}, map[string]bool{}, map[string]bool{}
	for _, file := range files {
		hasModel[stem(file)] = hasModel[stem(file)] || ending(file, modelEndings) != ""
		hasAux[stem(file)] = hasAux[stem(file)] || ending(file, auxEndings) != ""
	}
	loneAux := func(file string) bool { return ending(file, []string{".aux"}) != "" && !hasModel[stem(file)] }
	for _, file := range files {
		hasLoneAux[filepath.Dir(file)] = hasLoneAux[filepath.Dir(file)] || loneAux(file)
	}
	return slices.DeleteFunc(files, func(file string) bool {
		isModel := ending(file, modelEndings) != "" && (hasAux[stem(file)] || !hasLoneAux[filepath.Dir(file)])
		return hidden(file) || !isModel && !loneAux(file) && ending(file, textEndings) == ""
	})
}

func hidden(file string) bool { return strings.HasPrefix(filepath.Base(file), ".") }

// ending returns the one of the endings that a file has, in any case, or "".
func ending(file string, endings []string) string {
	for _, e := range endings {
		if len(file) > len(e) && strings.EqualFold(file[len(file)-len(e):], e) {
			return e
		}
	}
	return ""
}

func stem(file string) string {
	return file[:len(file)-len(ending(file, slices.Concat(modelEndings, auxEndings, textEndings)))]
}

// lengthenClashingNames gives instances that share a name as much of their paths as tells them apart.
func lengthenClashingNames(instances []Instance) {
	for depth, clash := 1, true; clash; depth++ {
		uses := map[string]int{}
		for _, instance := range instances {
			uses[instance.Name]++
		}
		clash = false
		for i, instance := range instances {
			if parts := strings.Split(filepath.ToSlash(instance.Source), "/"); uses[instance.Name] > 1 && depth <= len(parts) {
				instances[i].Name, clash = path.Join(parts[len(parts)-depth:]...), true
			}
		}
	}
}

// digest changes when the instance's file does, or the file of the same name that goes with it.
func (i Instance) digest() (string, error) {
	if strings.HasPrefix(i.Source, datasetPrefix) {
		return i.Source, nil
	}
	files := []string{i.Source}
	if ending(i.Source, textEndings) == "" {
		for _, e := range slices.Concat(modelEndings, auxEndings) {
			if _, err := os.Stat(stem(i.Source) + e); err == nil && stem(i.Source)+e != i.Source {
				files = append(files, stem(i.Source)+e)
			}
		}
	}
	return digestOf(files)
}

func digestOf(files []string) (string, error) {
	sum := sha256.New()
	for _, file := range files {
		f, err := os.Open(file)
		if err != nil {
			return "", err
		}
		_, err = io.Copy(sum, f)
		_ = f.Close() // it was only read
		if err != nil {
			return "", err
		}
	}
	return hex.EncodeToString(sum.Sum(nil)), nil
}
