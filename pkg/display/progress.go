package display

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"time"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/solve"
)

// redrawInterval keeps a fast loop from flooding the browser.
const redrawInterval = 100 * time.Millisecond

// Progress is a bar with a line of text, updated in place. Outside a notebook only its
// last state is printed, by Done. It is safe for concurrent use.
type Progress struct {
	title, id string
	pipe      *pipe

	mu     sync.Mutex
	share  float64
	status string
	drawn  time.Time
}

// NewProgress shows an empty bar.
func NewProgress(title string) *Progress { return newProgress(kernel(), title) }

func newProgress(to *pipe, title string) *Progress {
	// The kernel remembers identifiers, so a repeated one would overwrite an earlier cell's output.
	p := &Progress{title: title, pipe: to, id: fmt.Sprintf("bilevel-%016x", rand.Uint64())}
	to.send(p.frame())
	return p
}

// Count reports that done of total pieces of work are finished.
func (p *Progress) Count(done, total int) {
	p.update(float64(done)/float64(max(total, 1)), fmt.Sprintf("%d of %d", done, total), done >= total)
}

// Solve follows a search: pass the method as [solve.Options.Progress]. The bar fills as the gap closes.
func (p *Progress) Solve(e solve.Event) { p.update(searchState(e)) }

func searchState(e solve.Event) (share float64, status string, urgent bool) {
	status = fmt.Sprintf("%.1f s, %d nodes, best %s, bound %s", e.Seconds, e.Nodes, Number(e.Incumbent), Number(e.Bound))
	if gap := solve.RelativeGap(e.Incumbent, e.Bound); numeric.Finite(gap) {
		return 1 - gap, fmt.Sprintf("%s, gap %s", status, percentage(gap)), false
	}
	return 0, status, false
}

// Done fills the bar and leaves a last remark, such as the status of the solve.
// An empty remark keeps the latest text.
func (p *Progress) Done(remark string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.share = 1
	if remark != "" {
		p.status = remark
	}
	if !p.pipe.send(p.frame()) {
		fmt.Println(p.line())
	}
}

func (p *Progress) update(share float64, status string, urgent bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.share, p.status = min(max(share, 0), 1), status
	if urgent || time.Since(p.drawn) >= redrawInterval {
		p.pipe.send(p.frame())
		p.drawn = time.Now()
	}
}

func (p *Progress) line() string {
	return strings.TrimSuffix(textfile.OneLine(p.title+": "+p.status), ": ")
}

func (p *Progress) frame() frame {
	page := fmt.Sprintf(`<div><progress max="100" value="%.0f"></progress> <b>%s</b> %s</div>`,
		100*p.share, escapeHTML(p.title), escapeHTML(p.status))
	return frame{Data: map[string]any{htmlType: page, plainType: p.line()}, DisplayID: p.id}
}
