package display

import (
	"fmt"
	"strconv"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/model"
)

const (
	mostRows      = 12
	mostDomains   = 6
	mostFollowers = 4
)

// Problem shows a problem as typeset mathematics. Long sums and long lists of rows are abridged.
// An indexed model is shown as it was written, unless the problem has been changed since. For an invalid problem it shows the fault.
func Problem(p *model.Problem) {
	if err := p.Validate(); err != nil {
		Printf("The problem is invalid: %v", err)
		return
	}
	if !showIndexed(p) {
		show(markdownType, problemMarkdown(p), problemText(p))
	}
}

// statement is one level's part of a problem, written out.
type statement struct {
	player, sense, vars, objective string
	conditions                     []condition
}

// condition is a row or a domain. The zero value stands for those left out.
type condition struct{ text, name string }

func (w writer) statement(level model.Level) statement {
	var vars []model.Variable
	var groups [][]model.Variable
	group := map[model.Domain]int{}
	for j, isDual := range w.problem.IsDual() {
		v := w.problem.Vars[j]
		if v.Level != level || isDual {
			continue
		}
		d := model.Domain{Integer: v.Integer, Lower: v.Lower, Upper: v.Upper}
		if _, known := group[d]; !known {
			group[d], groups = len(groups), append(groups, nil)
		}
		vars, groups[group[d]] = append(vars, v), append(groups[group[d]], v)
	}
	var rows []int
	for i, r := range w.problem.Rows {
		if r.Level == level {
			rows = append(rows, i)
		}
	}
	conditions := abridge(len(rows), mostRows, condition{}, func(k int) condition {
		r := w.problem.Rows[rows[k]]
		text := w.row(r, w.problem.RowProducts[r.Name])
		if r.Name == "r"+strconv.Itoa(rows[k]+1) && len(w.problem.Duals) == 0 { // the builder's default says nothing
			return condition{text: text}
		}
		return condition{text, r.Name}
	})
	conditions = append(conditions, abridge(len(groups), mostDomains, condition{}, func(k int) condition {
		return condition{text: w.domain(groups[k])}
	})...)
	o := w.problem.Objective(level)
	return statement{level.String(), o.Sense.String(), w.families(vars), w.sum(o.Terms, w.problem.ObjectiveProducts[level], o.Constant), conditions}
}

// followers returns the statements of the followers. The zero value stands for those left out.
func (w writer) followers() []statement {
	return abridge(len(w.problem.Followers), mostFollowers, statement{}, func(k int) statement {
		return w.statement(model.Follower + model.Level(k))
	})
}

func problemMarkdown(p *model.Problem) string {
	w := latex.on(p)
	leader := w.statement(model.Leader)
	leader.conditions = append(leader.conditions, optimalReply(len(p.Followers)))
	blocks := []string{leader.latex()}
	for _, f := range w.followers() {
		blocks = append(blocks, f.latex())
	}
	return typeset(p, blocks)
}

func optimalReply(followers int) condition {
	if followers > 1 {
		return condition{text: `\text{each follower replies optimally}`}
	}
	return condition{text: `\text{the follower replies optimally}`}
}

// typeset puts the blocks of a statement under a problem's name and sizes.
func typeset(p *model.Problem, blocks []string) string {
	title := ""
	if name := strings.TrimSpace(textfile.OneLine(p.Name)); name != "" {
		title = "**" + escapeMarkdown(name) + "**: "
	}
	return fmt.Sprintf("%s%s\n\n$$\n\\begin{array}{lcl}\n%s\n\\end{array}\n$$", title, sizes(p), strings.Join(blocks, ` \\[1ex]`+"\n"))
}

func (s statement) latex() string {
	if s.player == "" {
		return `\quad\vdots`
	}
	lines := []string{fmt.Sprintf(`\textbf{%s} & \displaystyle\%s_{%s} & %s`, s.player, s.sense, s.vars, s.objective)}
	for k, c := range s.conditions {
		line := "& " + c.text
		if c.text == "" {
			line = `& \quad\vdots`
		}
		if c.name != "" {
			line += ` \quad {\scriptstyle(\mathrm{` + escapeLaTeX(c.name) + `})}`
		}
		if k == 0 {
			line = `\text{s.t.} ` + line
		}
		lines = append(lines, "& "+line)
	}
	return strings.Join(lines, ` \\`+"\n")
}

func problemText(p *model.Problem) string {
	w := plainText.on(p)
	lines := []string{strings.TrimPrefix(textfile.OneLine(p.Name)+": "+sizes(p), ": ")}
	lines = append(lines, w.statement(model.Leader).text()...)
	for _, f := range w.followers() {
		lines = append(lines, f.text()...)
	}
	return strings.Join(lines, "\n")
}

func (s statement) text() []string {
	if s.player == "" {
		return []string{"…"}
	}
	lines := []string{fmt.Sprintf("%s: %s %s", s.player, s.sense, s.objective)}
	for _, c := range s.conditions {
		switch {
		case c.text == "":
			c.text = "…"
		case c.name != "":
			c.text += "  (" + textfile.OneLine(c.name) + ")"
		}
		lines = append(lines, "  "+c.text)
	}
	return lines
}

func sizes(p *model.Problem) string {
	s := p.Structure()
	followers := "the follower has"
	if len(p.Followers) > 1 {
		followers = fmt.Sprintf("the %d followers have", len(p.Followers))
	}
	return fmt.Sprintf("the leader has %s and %s; %s %s and %s.", plural(s.Leader.Total(), "variable"), plural(s.LeaderRows, "row"),
		followers, plural(s.Follower.Total(), "variable"), plural(s.FollowerRows, "row"))
}

func plural(n int, noun string) string {
	switch n {
	case 0:
		return "no " + noun + "s"
	case 1:
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
