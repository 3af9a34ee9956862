package algebra

// ParseRow reads one row, which may have a name, and in which no word is a keyword.
func ParseRow(text string) (row Row, err error) {
	err = Catch(func() {
		p := newParser(text, true)
		row = p.row(false)
		p.expectEnd()
	})
	return row, err
}

// ParseObjective reads "minimize" or "maximize" and an expression, in which no word is a keyword.
func ParseObjective(text string) (level Level, err error) {
	err = Catch(func() {
		p := newParser(text, true)
		sense := keywordOf(p.text)
		if sense != "minimize" && sense != "maximize" {
			p.unexpected("minimize or maximize")
		}
		p.take()
		level = Level{Maximize: sense == "maximize", Objective: p.sum(true)}
		p.expectEnd()
	})
	return level, err
}

func (p *parser) expectEnd() {
	if p.kind != endOfText {
		Fail(p.line, "expected +, - or the end of the text, found %q", p.written)
	}
}

// label reads what stands before a row's colon, if there is one.
func (p *parser) label() (name string, over *Indexing) {
	switch {
	case p.isName() && p.peek(1).is(":", "{"):
		name = p.take().text
	case p.isName() && p.peek(1).is("["):
		name = p.subscriptedLabel()
	}
	if p.is("{") {
		over = p.indexing()
	}
	if name != "" || over != nil {
		p.expect(":")
	}
	return name, over
}

// subscriptedLabel reads a name such as cap[3], as it stands, if a colon follows it.
func (p *parser) subscriptedLabel() (name string) {
	length := 1
	for !p.peek(length-1).is("]") && p.peek(length).kind != endOfText {
		length++
	}
	if !p.peek(length).is(":") {
		return ""
	}
	for range length {
		name += p.take().written
	}
	return name
}

func (p *parser) relation() bool {
	if p.is("<", ">") {
		Fail(p.line, "a strict inequality is not allowed; write %s=", p.text)
	}
	return p.is("<=", ">=", "=") && !p.cutOff
}

func (p *parser) row(afterRow bool) Row {
	row, maybeTail := Row{Line: p.line}, afterRow && p.is("+", "-") && !p.cutOff
	p.cutOff = false
	row.Name, row.Over = p.label()
	row.Sides = []*Node{p.sum(true)}
	if maybeTail && (p.line != row.Line || !p.relation()) {
		Fail(row.Line, "it is unclear whether this line continues the row above; to continue it, end that line with the sign, or else name this row")
	}
	if !p.relation() {
		p.unexpected("+, -, <=, >= or =")
	}
	row.Relation = p.take().text
	if row.Sides = append(row.Sides, p.sum(false)); p.relation() {
		if p.take().text != row.Relation || row.Relation == "=" {
			RefuseRange(row.Line)
		}
		row.Sides = append(row.Sides, p.sum(false))
	}
	return row
}

// RefuseRange fails for a row of three sides that is not a range.
func RefuseRange(line int) { Fail(line, "a ranged row reads: number <= expression <= number") }
