package bilevel

import (
	"io"

	"stackelberg.example/bilevel/pkg/format/solution"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// ReadSolution reads a point of p from a result's JSON, BOBILib's JSON or name-value lines.
// In the last two, a variable that is left out is 0. Every error is a *format.Error.
func ReadSolution(path string, p *model.Problem) ([]float64, error) {
	if err := p.Validate(); err != nil {
		return nil, blame.File(path, err)
	}
	return blame.ReadFile(path, func(r io.Reader) ([]float64, error) {
		file, err := solution.Read(r)
		if err != nil {
			return nil, err
		}
		return file.Point(p)
	})
}

// WriteSolution writes a result, whole or not at all: as name-value lines if the path ends
// in .sol or .txt, and otherwise as JSON. A further .gz compresses it.
func WriteSolution(path string, result *solve.Result) error {
	write := solution.Write
	if _, extension := splitFileName(path); extension == ".sol" || extension == ".txt" {
		write = solution.WriteLines
	}
	return writeFiles(path, packedByName(path, result, write))
}

// WriteCSV writes a result's point as a table, whole or not at all: one row per variable, with its index in columns.
func WriteCSV(path string, result *solve.Result) error {
	return writeFiles(path, packedByName(path, result, solution.WriteCSV))
}
