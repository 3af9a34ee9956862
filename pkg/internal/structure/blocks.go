package structure

import "stackelberg.example/bilevel/pkg/solve"

// Block is some of the follower's columns with all the follower's rows that hold them. Once the leader has decided, it is a problem of its own.
type Block struct {
	Cols, Rows []int
}

func findBlocks(f *solve.Form) (blocks []Block) {
	parent := make([]int, len(f.Cost))
	for j := range parent {
		parent[j] = j
	}
	root := func(j int) int {
		for ; parent[j] != j; j = parent[j] {
			parent[j] = parent[parent[j]]
		}
		return j
	}
	member := make([]int, len(f.Rows)) // one follower's column of each row
	for _, i := range f.FollowerRows {
		member[i] = -1
		for _, j := range f.Rows[i].Index {
			if f.IsFollower[j] && member[i] < 0 {
				member[i] = root(j)
			} else if f.IsFollower[j] {
				parent[root(j)] = member[i]
			}
		}
	}
	position := map[int]int{}
	for _, j := range f.FollowerCols {
		k, known := position[root(j)]
		if !known {
			k, blocks = len(blocks), append(blocks, Block{})
			position[root(j)] = k
		}
		blocks[k].Cols = append(blocks[k].Cols, j)
	}
	for _, i := range f.FollowerRows {
		b := &blocks[position[root(member[i])]]
		b.Rows = append(b.Rows, i)
	}
	return blocks
}
