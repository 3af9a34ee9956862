package model

import "fmt"

// Counts sorts a set of variables by kind. Integer leaves out the binary ones.
type Counts struct {
	Continuous, Integer, Binary int
}

// Total is the number of variables counted.
func (c Counts) Total() int { return c.Continuous + c.Integer + c.Binary }

// Kind is "no", "binary", "integer", "continuous" or "mixed".
func (c Counts) Kind() string {
	switch c.Total() {
	case 0:
		return "no"
	case c.Binary:
		return "binary"
	case c.Binary + c.Integer:
		return "integer"
	case c.Continuous:
		return "continuous"
	}
	return "mixed"
}

func (c *Counts) count(v Variable) {
	switch {
	case v.Binary():
		c.Binary++
	case v.Integer:
		c.Integer++
	default:
		c.Continuous++
	}
}

// Structure is what decides which algorithms apply to a problem. Several followers count as one.
type Structure struct {
	Leader, Follower, Linking Counts
	LeaderRows, FollowerRows  int
	Nonzeros                  int
	// Products counts those of all rows and objectives. Duals are not among the leader's variables.
	Products, Duals int `json:",omitempty"`
	// LinkingVars are the leader's variables that stand in a follower's row, or in a product with its variables.
	LinkingVars []Var
	// CouplingRows are the positions of the leader's rows that hold a follower's variable.
	CouplingRows []int
}

// Class describes the problem in a few words.
func (s Structure) Class() string {
	return fmt.Sprintf("%s linking variables, %s follower variables", s.Linking.Kind(), s.Follower.Kind())
}

// Structure analyses a valid problem.
func (p *Problem) Structure() Structure {
	var s Structure
	inFollowerRow := make([]bool, len(p.Vars))
	for level, products := range p.ObjectiveProducts {
		s.Products += len(products)
		for _, q := range products {
			if level != Leader && p.Vars[q.A].Level != p.Vars[q.B].Level {
				inFollowerRow[q.A], inFollowerRow[q.B] = true, true
			}
		}
	}
	for i, r := range p.Rows {
		couples := false
		hold := func(v Var) {
			inFollowerRow[v] = inFollowerRow[v] || r.Level != Leader
			couples = couples || p.Vars[v].Level != Leader
		}
		for _, q := range p.RowProducts[r.Name] {
			s.Products++
			hold(q.A)
			hold(q.B)
		}
		for _, t := range r.Terms {
			if t.Coef == 0 {
				continue
			}
			s.Nonzeros++
			hold(t.Var)
		}
		if r.Level != Leader {
			s.FollowerRows++
			continue
		}
		s.LeaderRows++
		if couples {
			s.CouplingRows = append(s.CouplingRows, i)
		}
	}
	for j, v := range p.Vars {
		if v.Level != Leader {
			s.Follower.count(v)
			continue
		}
		s.Leader.count(v)
		if inFollowerRow[j] {
			s.Linking.count(v)
			s.LinkingVars = append(s.LinkingVars, Var(j))
		}
	}
	s.Duals = len(p.Duals)
	s.Leader.Continuous -= s.Duals
	return s
}
