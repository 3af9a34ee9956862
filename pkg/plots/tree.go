package plots

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/vg"

	"stackelberg.example/bilevel/pkg/display"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/solve"
)

const (
	mostTreeNodes = 2000
	// A tree is annotated up to this many leaves and levels.
	mostAnnotatedLeaves = 12
	mostAnnotatedLevels = 12
)

type treeNode struct {
	solve.Event
	parent   *treeNode
	children []*treeNode
	at       point
}

// Tree draws the search tree of a result with a trace, coloured by why each node closed.
// A small tree also shows each node's number, its value and the decision that led to it.
// Of a large one the first 2,000 nodes are drawn.
func Tree(r *solve.Result) *Figure {
	f := New("", "", "")
	f.bare = true
	nodes, total := treeNodes(f.events(r))
	if f.err != nil {
		return f
	}
	if total == 0 {
		return f.fail("%s reports no search nodes", r.Algorithm)
	}
	f.title = fmt.Sprintf("Search tree of %s on %s", r.Algorithm, r.Problem.Name)
	if total > len(nodes) {
		f.title += fmt.Sprintf(" (first %d of %d nodes)", len(nodes), total)
	}
	leaves, levels := arrange(nodes)
	annotated := leaves <= mostAnnotatedLeaves && levels <= mostAnnotatedLevels
	radius := vg.Length(min(4, max(1.4, 240/float64(leaves))))
	f.Sized(840, min(120+40*levels, 520))
	if annotated {
		radius = 8
		f.Sized(min(max(420, 96*leaves), 860), 60+72*levels)
	}
	for _, fate := range fates() {
		var points []point
		for _, n := range nodes {
			if n.Fate == fate.Fate {
				points = append(points, n.at)
			}
		}
		fate.radius = radius
		f.trace(markers, fate.name, fate.style, points...)
	}
	for _, n := range nodes {
		if n.parent != nil {
			f.trace(guides, "", style{colour: pale(grey, 0.7), width: min(0.9, radius/3)}, n.parent.at, n.at)
		}
		if annotated {
			f.add(labels, nil, n.annotate)
		}
	}
	side := max(0.6, 0.01*float64(leaves))
	return f.Within(Box{-side, float64(leaves-1) + side, 0.5 - float64(levels), 0.3})
}

type fateLook struct {
	solve.Fate
	name string
	style
}

func fates() []fateLook {
	return []fateLook{
		{solve.NodeBranched, "branched", style{colour: grey, shape: circle, hollow: true}},
		{solve.NodeSolved, "solved", style{colour: blue, shape: circle}},
		{solve.NodeDominated, "closed by its bound", style{colour: orange, shape: square}},
		{solve.NodeInfeasible, "infeasible", style{colour: ink, shape: diamond}},
		{solve.NodeDropped, "dropped without proof", style{colour: purple, shape: wedge}},
	}
}

// treeNodes links the node events. A node whose parent is not reported becomes a root.
func treeNodes(events []solve.Event) (nodes []*treeNode, total int) {
	byNumber := map[int]*treeNode{}
	for _, e := range events {
		if e.Kind != solve.NodeEvent {
			continue
		}
		if total++; total > mostTreeNodes {
			continue
		}
		byNumber[e.Node] = &treeNode{Event: e}
		nodes = append(nodes, byNumber[e.Node])
	}
	for _, n := range nodes {
		if parent := byNumber[n.Parent]; parent != nil && parent != n {
			n.parent, parent.children = parent, append(parent.children, n)
		}
	}
	return nodes, total
}

// arrange gives each leaf a column of its own, and centres each parent over its children.
func arrange(nodes []*treeNode) (leaves, levels int) {
	var place func(n *treeNode, level int)
	place = func(n *treeNode, level int) {
		levels = max(levels, level+1)
		if len(n.children) == 0 {
			n.at = xy(float64(leaves), -float64(level))
			leaves++
			return
		}
		for _, child := range n.children {
			place(child, level+1)
		}
		n.at = xy((n.children[0].at.X+n.children[len(n.children)-1].at.X)/2, -float64(level))
	}
	for _, n := range nodes {
		if n.parent == nil {
			place(n, 0)
		}
	}
	return leaves, levels
}

func (n *treeNode) annotate(p *painter) {
	at, _ := p.place(n.at)
	number := lettering(tinySize)
	if n.Fate == solve.NodeSolved || n.Fate == solve.NodeInfeasible {
		number.Color = white
	}
	p.write(number, strconv.Itoa(n.Node), at)
	if n.parent != nil {
		from, _ := p.place(n.parent.at)
		column, up := p.canvas.Size().X/vg.Length(p.view.XMax-p.view.XMin), vg.Length(0.42)
		if siblings := n.parent.children; len(siblings) > 2 { // alternate, or neighbours would touch
			up = []vg.Length{0.3, 0.54}[slices.Index(siblings, n)%2]
		}
		p.tag(lettering(tinySize), shortened(n.Label, column), at.Add(from.Sub(at).Scale(up)))
	}
	if !numeric.Finite(n.Value) {
		return
	}
	value, words := lettering(tinySize), brief(n.Value)
	value.Color = blue
	offset := vg.Point{Y: -17}
	if len(n.children) > 0 { // beside the node, away from the edge that leads to it
		offset = vg.Point{X: 12 + value.Width(words)/2, Y: 2}
		if n.parent != nil && n.parent.at.X > n.at.X {
			offset.X = -offset.X
		}
	}
	p.write(value, words, at.Add(offset))
}

// shortened cuts text off where it gets too wide.
func shortened(text string, width vg.Length) string {
	letters := []rune(text)
	for n := min(len(letters), 80); n > 1 && lettering(tinySize).Width(text) > width; n-- {
		text = string(letters[:n-1]) + "…"
	}
	return text
}

// brief formats a figure for a tight place.
func brief(v float64) string {
	if math.Abs(v) >= 1e4 {
		return display.Number(math.Round(v))
	}
	return strconv.FormatFloat(v+0, 'g', 5, 64)
}
