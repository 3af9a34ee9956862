package cli

import (
	"context"
	"flag"
	"fmt"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// question holds the flags that check, react and explain share.
type question struct {
	from    *source
	options bilevel.Options
	asJSON  *bool
}

func questionFlags(flags *flag.FlagSet) *question {
	q := &question{from: sourceFlags(flags), asJSON: jsonFlag(flags)}
	commonFlags(flags, &q.options)
	return q
}

// about makes the action that reads the problem named first and answers within the time limit.
func (q *question) about(answer func(ctx context.Context, c *console, p *model.Problem, rest []string) error) action {
	return func(ctx context.Context, c *console, args []string) error {
		ctx, cancel := withTimeLimit(ctx, q.options.TimeLimit)
		defer cancel()
		p, err := q.from.load(ctx, c, args[0])
		if err != nil {
			return err
		}
		if err = answer(ctx, c, p, args[1:]); err != nil && ctx.Err() != nil && exitStatus(err) != exitBadInput {
			return fmt.Errorf("stopped without an answer: %w", context.Cause(ctx))
		}
		return err
	}
}

func (q *question) checkOptions(exact bool) bilevel.CheckOptions {
	return bilevel.CheckOptions{Engine: q.options.Engine, Pessimistic: q.options.Pessimistic, Exact: exact}
}

// object is a JSON object.
type object = map[string]any

func violationRecords(violations []solve.Violation) []object {
	records := []object{}
	for _, v := range violations {
		records = append(records, object{"kind": v.Kind, "name": v.Name, "level": v.Level.String(),
			"value": nullable(v.Value), "limit": nullable(v.Limit), "excess": nullable(v.Excess)})
	}
	return records
}

// list is never null in JSON.
func list[T any](items []T) []T { return append([]T{}, items...) }
