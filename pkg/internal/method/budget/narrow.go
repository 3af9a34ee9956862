package budget

// narrow uses a reply within the allowed damage to spare children. It puts the items that strain the reply most
// first, so that the many decisions made of the later ones are easy to rule out.
func (s *searcher) narrow(l *level, left int) {
	if left > 1 {
		s.t.shorten()
	}
	allowed := s.allowed(left)
	detours := s.surveyor.survey(l.items, allowed)
	l.items = l.items[:0]
	if left == 1 {
		for k := range detours {
			if !(detours[k].strain <= 1) {
				l.items = append(l.items, detours[k].item)
			}
		}
		l.branches = len(l.items)
		s.ruledOut += float64(len(detours) - l.branches)
		return
	}
	order := s.surveyor.byStrain()
	l.branches = s.pin(order, left, allowed)
	l.pinned = len(order) - l.branches
	for _, d := range order {
		l.items = append(l.items, d.item)
	}
	if left == 2 {
		s.pair(l, order)
	}
}

// pair rules out the last two items of a decision together. A child is dropped if nothing is left of it.
func (s *searcher) pair(l *level, order []*detour) {
	l.paired = true
	for len(l.partners) < l.branches {
		l.partners = append(l.partners, nil)
	}
	branches := 0
	for k, a := range order[:l.branches] {
		partners := l.partners[branches][:0]
		for _, b := range order[k+1:] {
			if !s.surveyor.survives(a, b) {
				partners = append(partners, b.item)
			}
		}
		s.ruledOut += float64(len(order) - k - 1 - len(partners))
		if len(partners) == 0 && a.strain <= 1 {
			s.ruledOut++
			continue
		}
		l.items[branches], l.partners[branches] = a.item, partners
		branches++
	}
	l.branches = branches
}
