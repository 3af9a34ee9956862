package plots

import "math"

const (
	// mostPivots is the number of nodes whose distances to all others shape a layout.
	mostPivots   = 60
	spreadRounds = 200
)

// spread places nodes so that their distances are about the numbers of edges between them. It lowers the layout's stress one
// node at a time, over the edges and the distances to some pivots, so a round takes time linear in the graph.
func spread(nodes int, edges []edge) []point {
	neighbours := make([][]int, nodes)
	for _, e := range edges {
		neighbours[e.from], neighbours[e.to] = append(neighbours[e.from], e.to), append(neighbours[e.to], e.from)
	}
	pivots, hops := choosePivots(neighbours)
	at := make([]point, nodes)
	for v := range at {
		// The first pivot is arbitrary, and the next lie far apart. The sine and cosine part nodes that are alike.
		from := func(k int) float64 { return hops[k%len(hops)][v] }
		sin, cos := math.Sincos(float64(v))
		at[v] = xy((from(1)-from(2))/2+cos/4, (from(3)-from(4))/2+sin/4)
	}
	for range spreadRounds {
		for v := range at {
			var x, y, total float64
			pull := func(other int, distance, weight float64) {
				if now := math.Hypot(at[v].X-at[other].X, at[v].Y-at[other].Y); now > 0 {
					x += weight * (at[other].X + distance*(at[v].X-at[other].X)/now)
					y += weight * (at[other].Y + distance*(at[v].Y-at[other].Y)/now)
					total += weight
				}
			}
			for _, other := range neighbours[v] {
				pull(other, 1, 1)
			}
			for k, pivot := range pivots {
				pull(pivot, hops[k][v], float64(nodes)/float64(len(pivots))/(hops[k][v]*hops[k][v]))
			}
			if total > 0 {
				at[v] = xy(x/total, y/total)
			}
		}
	}
	return levelled(at, pivots)
}

// levelled turns a layout so that the first node lies to the left of the one farthest from it.
func levelled(at []point, pivots []int) []point {
	if len(pivots) > 1 {
		sin, cos := math.Sincos(math.Atan2(at[pivots[1]].Y-at[0].Y, at[pivots[1]].X-at[0].X))
		for v, p := range at {
			at[v] = xy(cos*p.X+sin*p.Y, cos*p.Y-sin*p.X)
		}
	}
	return at
}

// choosePivots takes each pivot as far as can be from the earlier ones.
func choosePivots(neighbours [][]int) (pivots []int, hops [][]float64) {
	nearest, next := make([]float64, len(neighbours)), 0
	for k := range min(len(neighbours), mostPivots) {
		pivots, hops = append(pivots, next), append(hops, hopsFrom(next, neighbours))
		for v, h := range hops[k] {
			if k == 0 || h < nearest[v] {
				nearest[v] = h
			}
		}
		for v, h := range nearest {
			if h > nearest[next] {
				next = v
			}
		}
	}
	return pivots, hops
}

// hopsFrom puts a node that cannot be reached a little beyond the farthest that can.
func hopsFrom(start int, neighbours [][]int) []float64 {
	hops, farthest := make([]float64, len(neighbours)), 0.0
	for queue := []int{start}; len(queue) > 0; queue = queue[1:] {
		farthest = hops[queue[0]]
		for _, v := range neighbours[queue[0]] {
			if hops[v] == 0 && v != start {
				hops[v], queue = farthest+1, append(queue, v)
			}
		}
	}
	for v := range hops {
		if hops[v] == 0 && v != start {
			hops[v] = farthest + 2
		}
	}
	return hops
}
