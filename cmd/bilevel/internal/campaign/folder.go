package campaign

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"stackelberg.example/bilevel/pkg/experiment"
)

// What a campaign's folder holds, besides its reports.
const (
	lockFile     = ".campaign"
	resultsFile  = "results.csv"
	earlierFile  = "earlier.csv"
	rowsDir      = "rows"
	instancesDir = "instances"
	slurmDir     = "slurm"
)

// Folder is the absolute path of a campaign's results.
//
// Each finished run writes a file of its own, whole or not at all, which needs no
// agreement between machines and survives a kill. [Folder.Merge] gathers those files.
type Folder string

// Open creates the folder if need be, and locks it against other campaigns until release or the end of the process.
func Open(dir string) (folder Folder, release func(), err error) {
	if dir, err = filepath.Abs(dir); err != nil {
		return "", nil, err
	}
	if entries, _ := os.ReadDir(dir); len(entries) > 0 && !isFolder(dir) {
		if _, err := experiment.Load(filepath.Join(dir, resultsFile)); err != nil {
			return "", nil, fmt.Errorf("%s holds other files and is no campaign's folder: choose a new one with --out", dir)
		}
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return "", nil, err
	}
	f, err := os.OpenFile(filepath.Join(dir, lockFile), os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return "", nil, err
	}
	release = func() { _ = f.Close() } // nothing was written
	if lockedByAnother(f) {
		release()
		return "", nil, fmt.Errorf("another campaign is at work in %s", dir)
	}
	return Folder(dir), release, nil
}

func isFolder(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, lockFile))
	return err == nil
}

func (f Folder) path(elems ...string) string {
	return filepath.Join(append([]string{string(f)}, elems...)...)
}

func (f Folder) save(row experiment.Row) error {
	if err := os.MkdirAll(f.path(rowsDir), 0o777); err != nil {
		return err
	}
	return experiment.Results{row}.Save(f.path(rowsDir, row.Key+".csv"))
}

// load returns every saved row, oldest first, and the files of single rows that it read. It reads in
// the direction that rows move, so that it misses none while another process merges.
func (f Folder) load() (rows experiment.Results, singles []string, err error) {
	entries, err := os.ReadDir(f.path(rowsDir))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, nil, err
	}
	for _, entry := range entries {
		if name := entry.Name(); strings.HasSuffix(name, ".csv") && !hidden(name) {
			singles = append(singles, f.path(rowsDir, name))
		}
	}
	for _, file := range slices.Concat(singles, []string{f.path(resultsFile), f.path(earlierFile)}) {
		more, err := experiment.Load(file)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, nil, err
		}
		slices.Reverse(more)
		rows = append(rows, more...)
	}
	slices.Reverse(rows)
	return rows, singles, nil
}

// State is how far a campaign has come.
type State struct {
	// Rows are those of the finished runs, in the order of the runs.
	Rows    experiment.Results
	Missing []Run
	// Earlier are saved rows that belong to none of the runs.
	Earlier experiment.Results
}

// Peek returns the state, and changes nothing.
func (f Folder) Peek(runs []Run) (State, error) {
	saved, _, err := f.load()
	return stateOf(runs, saved), err
}

// Merge gathers the rows of the runs in results.csv. Rows of other runs, as after a change of limit, are kept in earlier.csv.
func (f Folder) Merge(runs []Run) (State, error) {
	saved, singles, err := f.load()
	if err != nil {
		return State{}, err
	}
	state := stateOf(runs, saved)
	// Rows may move either way between the two files. In this order, a kill at any moment loses none.
	_, noEarlier := os.Stat(f.path(earlierFile))
	keepEarlier := noEarlier == nil || len(state.Earlier) > 0
	if keepEarlier {
		if err := slices.Concat(state.Earlier, state.Rows).Save(f.path(earlierFile)); err != nil {
			return State{}, err
		}
	}
	if err := state.Rows.Save(f.path(resultsFile)); err != nil {
		return State{}, err
	}
	if keepEarlier {
		if err := state.Earlier.Save(f.path(earlierFile)); err != nil {
			return State{}, err
		}
	}
	for _, file := range singles {
		if err := os.Remove(file); err != nil {
			return State{}, err
		}
	}
	return state, nil
}

// Forget merges, and then drops the rows of runs that crashed or were killed, so that they are missing again.
func (f Folder) Forget(runs []Run) error {
	state, err := f.Merge(runs)
	if err != nil {
		return err
	}
	return state.Rows.Filter(func(r experiment.Row) bool { return !Faulty(r) }).Save(f.path(resultsFile))
}

// Faulty reports whether a run failed or had to be ended.
func Faulty(r experiment.Row) bool {
	return r.Status == experiment.Failed || r.Status == experiment.Killed || r.Status == experiment.MemoryLimit
}

func stateOf(runs []Run, saved experiment.Results) State {
	var state State
	newest := map[string]int{}
	for i, row := range saved {
		newest[row.Key] = i
	}
	for _, run := range runs {
		if i, done := newest[run.Key]; done {
			state.Rows = append(state.Rows, saved[i])
			delete(newest, run.Key)
		} else {
			state.Missing = append(state.Missing, run)
		}
	}
	for i, row := range saved {
		if last, other := newest[row.Key]; other && (last == i || row.Key == "") {
			state.Earlier = append(state.Earlier, row)
		}
	}
	return state
}
