package format_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"
	"time"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/model"
)

const readVariable = "BILEVEL_BENCHMARK_READ"

// TestMain lets the test binary serve as a fresh process that only reads one file.
func TestMain(m *testing.M) {
	if path := os.Getenv(readVariable); path != "" {
		nonzeros := 0
		for _, row := range bilevel.Must(bilevel.Read(path)).Rows {
			nonzeros += len(row.Terms)
		}
		fmt.Println("nonzeros:", nonzeros)
		status, _ := os.ReadFile("/proc/self/status") // only Linux has it
		fmt.Print(string(status))
		return
	}
	m.Run()
}

// scattered has ten nonzeros in each row and about as many in each column, at random places.
func scattered(nonzeros int) *model.Problem {
	const perRow = 10
	rng, n := rand.New(rand.NewPCG(1, 2)), nonzeros/perRow
	p := &model.Problem{Followers: make([]model.Objective, 1)}
	for k := range n {
		level := model.Level(2 * k / n)
		row := model.Row{Name: fmt.Sprint("row", k), Level: level, Lower: -model.Inf, Upper: float64(rng.IntN(1000))}
		for part := range perRow {
			row.Terms = append(row.Terms, model.Term{Var: model.Var(part*(n/perRow) + rng.IntN(n/perRow)), Coef: float64(1+rng.IntN(9999)) / 100})
		}
		p.Rows = append(p.Rows, row)
		p.Vars = append(p.Vars, model.Variable{Name: fmt.Sprint("x", k), Level: level, Integer: true, Upper: float64(1 + rng.IntN(100))})
	}
	return p
}

// BenchmarkRead reports the wall time, the CPU time and the peak resident memory of a process that reads one file.
func BenchmarkRead(b *testing.B) {
	for _, nonzeros := range []int{1e6, 1e7} {
		for _, extension := range []string{"mps", "mps.gz", "lp", "blp"} {
			b.Run(fmt.Sprintf("%d/%s", nonzeros, extension), func(b *testing.B) {
				path := filepath.Join(b.TempDir(), "large."+extension)
				if err := bilevel.Write(path, scattered(nonzeros)); err != nil {
					b.Fatal(err)
				}
				b.Setenv(readVariable, path)
				var output []byte
				var cpu time.Duration
				for b.Loop() {
					reader := exec.CommandContext(b.Context(), bilevel.Must(os.Executable()))
					output = bilevel.Must(reader.Output())
					cpu += reader.ProcessState.UserTime() + reader.ProcessState.SystemTime()
				}
				b.ReportMetric(cpu.Seconds()/float64(b.N), "cpu-s/op")
				if !regexp.MustCompile(fmt.Sprintf(`nonzeros: %d\n`, nonzeros)).Match(output) {
					b.Fatalf("read %s", output)
				}
				if peak := regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindSubmatch(output); peak != nil {
					b.ReportMetric(bilevel.Must(strconv.ParseFloat(string(peak[1]), 64))*1024/1e6, "peak-MB")
				}
			})
		}
	}
}
