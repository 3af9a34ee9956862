package yue

import (
	"fmt"
	"math"
	"strings"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/solve"
)

func (s *search) traceStep(label string, cost float64, point []float64, text string) {
	s.run.Emit(solve.Event{Kind: solve.StepEvent, Iteration: s.iteration, Label: label, Value: s.form.Objective(cost), Point: point, Text: text})
}

func (s *search) traceIteration(lb float64, point []float64, text string) {
	_, ub := s.run.Incumbent()
	s.run.Emit(solve.Event{Kind: solve.IterationEvent, Iteration: s.iteration, Label: "iteration", Value: s.form.Objective(lb),
		Point: point, Text: text, Data: map[string]float64{"LB": s.form.Objective(lb), "UB": s.form.Objective(ub)}})
}

// traceExhausted reports a master with nothing better than the incumbent, which is then its optimum.
func (s *search) traceExhausted() {
	point, ub := s.run.Incumbent()
	if point == nil {
		s.traceStep("step 2: master", ub, nil, "The master (P5) is infeasible.")
		s.traceIteration(ub, nil, "No point is left.")
		return
	}
	s.traceStep("step 2: master", ub, point, "Nothing in the master (P5) beats the incumbent.")
	s.traceIteration(ub, point, "The bounds meet.")
}

func (s *search) traceBlock(b *block) {
	if !s.run.Tracing() {
		return
	}
	var pattern []string
	data := map[string]float64{}
	for _, j := range followerColumns(s.form, true) {
		data[s.form.Name(j)] = b.reply[j]
		if b.reply[j] != 0 {
			pattern = append(pattern, fmt.Sprintf("%s = %g", s.form.Name(j), b.reply[j]))
		}
	}
	text := "all zero"
	if len(pattern) > 0 {
		text = strings.Join(pattern, ", ")
	}
	s.run.Emit(solve.Event{Kind: solve.CutEvent, Iteration: s.iteration, Label: "projection", Value: math.NaN(), Point: b.reply, Data: data,
		Text: fmt.Sprintf("Step 6: wherever the pattern (%s) can be completed, the follower must do as well.", text)})
}

func (s *search) traceBound(bound float64) {
	text := "With the strips back in, the master proves this bound."
	if !numeric.Finite(bound) && bound > 0 {
		text = "With the strips back in, the master still has nothing better."
	}
	s.traceStep("bound without epsilon", bound, nil, text)
}

func (s *search) setEpsilon(epsilon float64, why string) {
	s.epsilon = epsilon
	s.traceStep("new epsilon", math.NaN(), nil, fmt.Sprintf("%s Epsilon becomes %g.", why, epsilon))
}
