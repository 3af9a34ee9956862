package varcheck

// place is somewhere that values can be. A pointer, slice, map or channel is
// one place with its elements, and a field is one place for all its structs.
type place struct {
	// of is a types.Object, a piece of syntax or a terminal.
	of any
	// keys means the keys of a map, not its elements.
	keys bool
	// stored means what is stored through a reference, which its aliases see too.
	stored bool
}

type terminal int

// Where the flows of interest start and end.
var (
	variables      = place{of: terminal(0)} // the source of every Var
	modelVariables = place{of: terminal(1)} // what a model takes for a variable
	modelNumbers   = place{of: terminal(2)} // what it takes for a coefficient or a limit
)

func (p place) mapKeys() place {
	p.keys = true
	return p
}

func (p place) stores() place {
	p.stored = true
	return p
}

// graph has an edge wherever a value can move in one step.
type graph struct{ next, previous map[place][]place }

func newGraph() graph { return graph{map[place][]place{}, map[place][]place{}} }

func (g graph) add(from, to place) {
	g.next[from] = append(g.next[from], to)
	g.previous[to] = append(g.previous[to], from)
}

func (g graph) downstream(from place) map[place]bool { return reach(g.next, from) }
func (g graph) upstream(to place) map[place]bool     { return reach(g.previous, to) }

func reach(edges map[place][]place, start place) map[place]bool {
	reached := map[place]bool{start: true}
	for queue := []place{start}; len(queue) > 0; queue = queue[1:] {
		for _, p := range edges[queue[0]] {
			if !reached[p] {
				reached[p] = true
				queue = append(queue, p)
			}
		}
	}
	return reached
}
