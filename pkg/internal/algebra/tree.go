package algebra

// Kind is the form of a [Node].
type Kind int

// The kinds of node, with the fields that each uses.
const (
	Number    Kind = iota // Value; Text is a name that its exponent could be, as e1 in 2e1
	Name                  // Text
	Quoted                // Text
	Subscript             // Text[Args]
	Field                 // Args[0].Text
	Call                  // Text(Args)
	Brackets              // (Args), a tuple if there are several
	Negative              // -Args[0]
	Add                   // Args joined by Ops: + and -
	Multiply              // Args joined by Ops: *, / and mod
	Power                 // Args[0]^Args[1]
	Iterated              // Text{Over} Args[0], for sum, min and max
	If                    // if Args[0] then Args[1], and perhaps else Args[2]
	Compare               // Args[0] Text Args[1], for = != < <= > >=
	In                    // Args[0] in Args[1]
	Not                   // not Args[0]
	And                   // Args
	Or                    // Args
	Range                 // Args[0]..Args[1]
	List                  // {Args}
	Builder               // {Over}
)

// Node is an expression, a condition or a set.
type Node struct {
	Kind  Kind
	Line  int
	Text  string
	Value float64
	Args  []*Node
	// Ops[k] stands before Args[k].
	Ops  []string
	Over *Indexing
}

// Indexing is "{i in I, j in J : condition}".
type Indexing struct {
	Loops []Loop
	// Condition may be nil.
	Condition *Node
}

// Loop is one set of an indexing, with no name for its members, one, or one for each key column.
type Loop struct {
	Names []string
	Set   *Node
}

// Model is a text in format 2.
type Model struct {
	Name        string
	Definitions []Definition
	// Levels starts with the leader.
	Levels       []Level
	Rows         []Row
	Declarations []Declaration
	// Columns lists the words that follow a dot.
	Columns []string
}

// Definition is a parameter, a set or a table.
type Definition struct {
	// Keyword is "param", "set" or "table".
	Keyword, Name string
	Line          int
	// Over indexes a parameter. Value is nil for a table, and for a parameter that must be given.
	Over  *Indexing
	Value *Node
	// File, Keys and Decimal are a table's. Each may be left out.
	File    string
	Keys    []string
	Decimal byte
}

// Level is the leader or a follower.
type Level struct {
	Line      int
	Maximize  bool
	Objective *Node
}

// Row is two sides with a relation, or three with the same relation twice.
type Row struct {
	Name        string
	Line, Level int
	Over        *Indexing
	Sides       []*Node
	// Relation is "<=", ">=" or "=".
	Relation string
}

// Declaration makes a variable or a family of them, or in the section "bounds" restricts one.
type Declaration struct {
	// Section is "continuous", "integer", "binary" or "bounds".
	Section     string
	Line, Level int
	// Variable is a Name or, under bounds, a Subscript.
	Variable *Node
	// Over, Lower and Upper may be nil.
	Over         *Indexing
	Lower, Upper *Node
}
