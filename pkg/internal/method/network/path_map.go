package network

import (
	"math"
	"slices"
)

// The directions in which a map can be walked.
const forwards, backwards = 0, 1

type roadMap struct {
	roads      []road
	start, end int32
	// around lists, by direction and vertex, the roads that lead on from there.
	around [2][][]int32
}

func newRoadMap(roads []road, vertices int, start, end int32) *roadMap {
	m := &roadMap{roads: roads, start: start, end: end, around: [2][][]int32{make([][]int32, vertices), make([][]int32, vertices)}}
	for at, r := range roads {
		m.around[forwards][r.from] = append(m.around[forwards][r.from], int32(at))
		m.around[backwards][r.to] = append(m.around[backwards][r.to], int32(at))
	}
	return m
}

func (m *roadMap) vertices() int { return len(m.around[forwards]) }

func (m *roadMap) origin(direction int) int32 { return [2]int32{m.start, m.end}[direction] }

func (r *road) towards(direction int) int32 {
	if direction == forwards {
		return r.to
	}
	return r.from
}

// distances gives each vertex's distance from the start, or to the end, with no road delayed.
func (m *roadMap) distances(direction int) []float64 {
	var w wayfinder
	w.startAt(m, m.origin(direction))
	w.spread(m, direction, none, undelayed)
	return w.distance
}

func undelayed(r *road) float64 { return r.length }

// within returns the map of the roads that lie on an undelayed walk shorter than a target.
func (m *roadMap) within(target float64) *roadMap {
	before, after := m.distances(forwards), m.distances(backwards)
	number := map[int32]int32{m.start: 0, m.end: 1}
	renumber := func(v int32) int32 {
		if _, found := number[v]; !found {
			number[v] = int32(len(number))
		}
		return number[v]
	}
	var roads []road
	for _, r := range m.roads {
		if (before[r.from]+r.length+after[r.to])*(1-boundNoise) < target && before[r.from]+r.length+after[r.to] != target {
			r.from, r.to = renumber(r.from), renumber(r.to)
			roads = append(roads, r)
		}
	}
	return newRoadMap(roads, len(number), 0, 1)
}

// wayfinder runs Dijkstra's method in memory that it reuses.
type wayfinder struct {
	distance []float64
	via      []int32
	queue    queue
	// work counts the roads scanned.
	work int
}

func (w *wayfinder) shortest(m *roadMap, length func(*road) float64) float64 {
	w.startAt(m, m.start)
	w.spread(m, forwards, m.end, length)
	return w.distance[m.end]
}

func (w *wayfinder) startAt(m *roadMap, origin int32) {
	w.distance = zeroed(w.distance, m.vertices())
	for v := range w.distance {
		w.distance[v] = math.Inf(1)
	}
	w.distance[origin] = 0
}

// spread lowers the distances along the roads, until it has that of the goal.
func (w *wayfinder) spread(m *roadMap, direction int, goal int32, length func(*road) float64) {
	w.via, w.queue = zeroed(w.via, m.vertices()), w.queue[:0]
	for v, distance := range w.distance {
		if !math.IsInf(distance, 1) {
			w.queue.push(waiting{distance, int32(v)})
		}
	}
	for len(w.queue) > 0 {
		next := w.queue.pop()
		if next.item == goal {
			return
		}
		if next.key > w.distance[next.item] {
			continue
		}
		w.work += len(m.around[direction][next.item])
		for _, at := range m.around[direction][next.item] {
			r := &m.roads[at]
			if v, distance := r.towards(direction), next.key+length(r); distance < w.distance[v] {
				w.distance[v], w.via[v] = distance, at
				w.queue.push(waiting{distance, v})
			}
		}
	}
}

// path lists the roads of the last shortest path, which must exist.
func (w *wayfinder) path(m *roadMap) []int32 {
	var path []int32
	for v := m.end; v != m.start; v = m.roads[w.via[v]].from {
		path = append(path, w.via[v])
	}
	slices.Reverse(path)
	return path
}

type waiting struct {
	key  float64
	item int32
}

// queue is a binary heap. That of container/heap would allocate for each entry.
type queue []waiting

func (q *queue) push(w waiting) {
	h := append(*q, w)
	at := len(h) - 1
	for ; at > 0 && h[(at-1)/2].key > w.key; at = (at - 1) / 2 {
		h[at] = h[(at-1)/2]
	}
	h[at], *q = w, h
}

func (q *queue) pop() waiting {
	h, last := *q, len(*q)-1
	least, moved, at := h[0], h[last], 0
	for child := 1; child < last; child = 2*at + 1 {
		if child+1 < last && h[child+1].key < h[child].key {
			child++
		}
		if h[child].key >= moved.key {
			break
		}
		h[at], at = h[child], child
	}
	h[at], *q = moved, h[:last]
	return least
}
