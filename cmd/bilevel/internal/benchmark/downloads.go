package benchmark

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	listed "stackelberg.example/bilevel/datasets/benchmark"
)

// sameFolder is worth more to a pair of files than any likeness of their paths to the published ones.
const sameFolder = 1000

// downloads holds the paths of a folder's files by their plain names.
type downloads map[string][]string

// plainName is a file's name whatever its folder, its case and its compression.
func plainName(file string) string {
	return strings.TrimSuffix(strings.ToLower(path.Base(file)), ".gz")
}

// loadDownloads looks for each listed instance in a folder, at any depth.
func loadDownloads(dir string) ([]Case, error) {
	const advice = "datasets/benchmark/README.md says where to download them"
	if _, err := os.Stat(dir); err != nil {
		return nil, fmt.Errorf("%w; give a folder of instances: %s", err, advice)
	}
	files := downloads{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(file string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", dir, err)
		case !entry.IsDir():
			files[plainName(file)] = append(files[plainName(file)], file)
		case file != "." && strings.HasPrefix(entry.Name(), "."):
			return fs.SkipDir
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	cases, err := readCases(strings.NewReader(listed.List), func(line record) (Case, error) {
		c, err := line.parse()
		c.Hash = line["hash"]
		return files.locate(c, line["repository"]), err
	})
	if err == nil && !slices.ContainsFunc(cases, func(c Case) bool { return c.Missing == "" }) {
		return nil, fmt.Errorf("%s has no reference.csv, and of none of the %d listed instances both the model and the aux file; %s", dir, len(cases), advice)
	}
	return cases, err
}

// locate replaces a case's published paths with those of its files, which have the published name or the instance's.
func (d downloads) locate(c Case, repository string) Case {
	published := c
	models, auxes := d.named(c.Model, c.Name+".mps"), d.named(c.Aux, c.Name+".aux", c.Name+".txt")
	var missing []string
	if len(models) == 0 {
		missing = append(missing, c.Model+" of "+repository)
	}
	if len(auxes) == 0 && c.Aux == "" {
		missing = append(missing, c.Name+".aux of BOBILib")
	} else if len(auxes) == 0 {
		missing = append(missing, c.Aux+" of "+repository)
	}
	c.Missing = strings.Join(missing, " and ")

	// Collections reuse names for other problems.
	best := -1
	for _, model := range models {
		for _, aux := range auxes {
			score := sharedTail(model, published.Model) + sharedTail(aux, published.Aux)
			if path.Dir(model) == path.Dir(aux) {
				score += sameFolder
			}
			if score > best {
				best, c.Model, c.Aux = score, "./"+model, "./"+aux // no path may look like a flag
			}
		}
	}
	return c
}

func (d downloads) named(names ...string) []string {
	var files []string
	for _, name := range names {
		files = append(files, d[plainName(name)]...)
	}
	return files
}

// sharedTail counts the elements in which two paths agree, from their ends.
func sharedTail(a, b string) int {
	count := 0
	for ; a != "." && b != "." && plainName(a) == plainName(b); a, b = path.Dir(a), path.Dir(b) {
		count++
	}
	return count
}
