package display

import (
	"strings"

	"stackelberg.example/bilevel/pkg/analysis"
)

// Check shows the verdict on a point, and then the reasons for it.
func Check(r *analysis.Report) { findings(r.String()) }

// Reaction shows what the followers do about a decision.
func Reaction(r *analysis.Reaction) { findings(r.String()) }

func findings(text string) { show(htmlType, findingsHTML(text), text) }

// findingsHTML sets the first line in bold above a list of the others.
func findingsHTML(text string) string {
	lines := strings.Split(text, "\n")
	page := "<p><b>" + escapeHTML(lines[0]) + "</b></p><ul>"
	for _, line := range lines[1:] {
		page += "<li>" + escapeHTML(line) + "</li>"
	}
	return page + "</ul>"
}

// Sweep shows a row for each step of a sweep.
func Sweep(c *analysis.Curve) {
	t := NewTable("", c.Parameter.Label(), "status", "leader's objective", "follower's objective", "best tie", "worst tie", pointHeading(c.Problem))
	for _, step := range c.Steps {
		r := step.Result
		var best, worst any
		if cellText(step.Best) != cellText(step.Worst) {
			best, worst = step.Best, step.Worst
		}
		t.Add(step.Value, r.Status, figure(r.Objective), figure(r.FollowerObjective), best, worst, r.Point)
	}
	t.withoutEmptyColumns().Show()
}
