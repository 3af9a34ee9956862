package cli

import (
	"fmt"
	"time"

	"stackelberg.example/bilevel/pkg/solve"
)

// progressLine is one line of a terminal that is redrawn while a solve runs.
type progressLine struct {
	console *console
	drawn   bool
}

func (p *progressLine) draw(e solve.Event) {
	if e.Kind != solve.BoundEvent { // those come at a steady rate, and not at all in a short solve
		return
	}
	line := progressText(e)
	width := max(p.console.terminalWidth()-1, 0) // a line that wraps cannot be redrawn
	p.console.notef("\r%s\x1b[K", line[:min(len(line), width)])
	p.drawn = true
}

func progressText(e solve.Event) string {
	elapsed := time.Duration(e.Seconds * float64(time.Second)).Round(100 * time.Millisecond)
	return fmt.Sprintf("%6s  nodes %d  best %s  bound %s  gap %s", elapsed, e.Nodes,
		brief(e.Incumbent), brief(e.Bound), percent(solve.RelativeGap(e.Incumbent, e.Bound)))
}

func (p *progressLine) erase() {
	if p.drawn {
		p.console.notef("\r\x1b[K")
	}
}
