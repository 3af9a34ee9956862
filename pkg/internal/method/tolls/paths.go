// Rule: a path is left out if one of its stretches holds a tolled arc, and costs no less before tolls than a way round it that has none.
// It is also left out if the stretch costs more at the least prices than some way round at the greatest.
//
// Proof: prices are not negative, so the way round never costs more. If the two tie, the stretch earns nothing.
// The rule holds for the start of a path too, so the search drops that at once.

package tolls

import (
	"context"
	"math"
	"slices"
)

// Relative differences between sums of costs. Up to rounding they are the same, and from clearly on they differ.
const rounding, clearly = 4e-15, 1e-13

// stretch is the end of a path that is being built, from the source or from the head of a tolled arc.
type stretch struct {
	free, dearest []float64 // from where it starts
	cost, tolls   float64   // so far, at the least prices
}

// needless reports whether the rule drops a stretch that holds a tolled arc, once it has gone on to a node at a further cost.
func (s *stretch) needless(node int, further float64) bool {
	return s.cost+further >= s.free[node]*(1-rounding) || s.cost+s.tolls+further > s.dearest[node]*(1+clearly)
}

// lister finds the paths to one sink, as sequences of tolled arcs.
type lister struct {
	*atlas
	sink int
	// rest is the least cost from each node to the sink, before tolls.
	rest []float64
	// arcs are the tolled ones that the rule may leave on some path, and onward those that it lets come next after a node.
	arcs   []*arc
	onward map[int][]*arc

	// The search is for paths that cost less than horizon before tolls, and may visit room more starts of paths.
	horizon float64
	room    int
	taken   []*arc
	found   [][]*arc
}

func (m *atlas) newLister(sink int) *lister {
	l := &lister{atlas: m, sink: sink, rest: m.spread(sink, true, untolled).distance, onward: map[int][]*arc{}}
	start := l.stretchFrom(m.source)
	for _, a := range m.tolled {
		if !start.needless(sink, m.cheapest[a.from]+a.cost+l.rest[a.to]) {
			l.arcs = append(l.arcs, a)
		}
	}
	return l
}

func (l *lister) stretchFrom(node int) (s stretch) {
	s.free, s.dearest = l.from(node)
	return s
}

// after lists the tolled arcs that may be the first after a node.
func (l *lister) after(node int) []*arc {
	if arcs, known := l.onward[node]; known {
		return arcs
	}
	var arcs []*arc
	start := l.stretchFrom(node)
	for _, a := range l.arcs {
		hop := start.free[a.from]
		s := stretch{start.free, start.dearest, hop + a.cost, l.least(a)}
		if hop <= start.dearest[a.from]*(1+clearly) && !s.needless(a.to, 0) && !s.needless(l.sink, l.rest[a.to]) {
			arcs = append(arcs, a)
		}
	}
	l.onward[node] = arcs
	return arcs
}

// horizonSteps is how many horizons there are between the least cost and the greatest.
const horizonSteps = 16

// list returns all paths and +Inf, if it has the room to visit their starts. Or else it returns those below some horizon.
func (l *lister) list(ctx context.Context, room int) (paths [][]*arc, horizon float64, visited int) {
	if complete := l.search(ctx, math.Inf(1), room); complete {
		return l.found, l.horizon, room - l.room
	}
	horizon = l.rest[l.source]
	_, dearest := l.from(l.source)
	step := (dearest[l.sink] - horizon) / horizonSteps
	// Each step multiplies the starts, so one is not worth trying if the last took much of the room.
	for k := 1; k < horizonSteps && visited < room/4; k++ {
		if complete := l.search(ctx, horizon+step, room); !complete {
			break
		}
		paths, horizon, visited = l.found, l.horizon, room-l.room
	}
	return paths, horizon, room
}

func (l *lister) search(ctx context.Context, horizon float64, room int) (complete bool) {
	l.horizon, l.room, l.taken, l.found = horizon, room, nil, nil
	return l.extend(ctx, l.source, []stretch{l.stretchFrom(l.source)})
}

// extend goes on from a node, at which the last of the stretches starts.
func (l *lister) extend(ctx context.Context, node int, stretches []stretch) (complete bool) {
	l.room--
	if l.room < 0 || ctx.Err() != nil {
		return false
	}
	last, earlier := &stretches[len(stretches)-1], stretches[:len(stretches)-1]
	if hop := last.free[l.sink]; stretches[0].cost+hop < l.horizon && hop <= last.dearest[l.sink]*(1+clearly) &&
		!slices.ContainsFunc(earlier, func(s stretch) bool { return s.needless(l.sink, hop) }) {
		l.found = append(l.found, slices.Clone(l.taken))
	}
	var next []stretch
	for _, a := range l.after(node) {
		hop := last.free[a.from]
		if stretches[0].cost+hop+a.cost+l.rest[a.to] >= l.horizon || !l.mayPass(earlier, hop, a) {
			continue
		}
		next = append(append(next[:0], stretches...), l.stretchFrom(a.to))
		for k := range stretches {
			next[k].cost, next[k].tolls = next[k].cost+hop+a.cost, next[k].tolls+l.least(a)
		}
		l.taken = append(l.taken, a)
		if complete := l.extend(ctx, a.to, next); !complete {
			return false
		}
		l.taken = l.taken[:len(l.taken)-1]
	}
	return true
}

// mayPass reports whether the rule lets all stretches go on, by a hop without tolls and then a tolled arc.
func (l *lister) mayPass(stretches []stretch, hop float64, a *arc) bool {
	for k := range stretches {
		if stretches[k].needless(l.sink, hop+a.cost+l.rest[a.to]) {
			return false
		}
	}
	for _, s := range slices.Backward(stretches) {
		if s.needless(a.from, hop) {
			return false
		}
		s.tolls += l.least(a)
		if s.needless(a.to, hop+a.cost) {
			return false
		}
	}
	return true
}
