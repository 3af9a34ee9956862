package branchcut

// label names a column or a row of the plan's relaxation.
func (p *plan) label(index int) string {
	f := p.Form
	if index < len(f.Cost) {
		return f.Name(index)
	}
	for _, t := range p.tenders {
		if t.index == index {
			return "leader's part of " + f.Problem.Rows[t.Index].Name
		}
	}
	return "follower's cost"
}
