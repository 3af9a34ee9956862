package cli

import (
	"context"
	"flag"
	"strings"

	"stackelberg.example/bilevel/datasets"
)

func datasetsCommand() command {
	return command{name: "datasets", arguments: "[NAME]", most: 1, summary: "list the built-in problems, or print one",
		details: `A printed problem is .blp text, with its credit and verified answer in comments.
Any command reads it as dataset:NAME.`,
		setup: func(flags *flag.FlagSet) action {
			asJSON := jsonFlag(flags)
			return func(_ context.Context, c *console, args []string) error {
				if len(args) == 0 {
					return listDatasets(c, *asJSON)
				}
				entry, err := datasets.Find(strings.TrimPrefix(args[0], datasetPrefix))
				if err != nil {
					return err
				}
				if *asJSON {
					return c.printJSON(datasetRecord(entry))
				}
				c.printf("%s", entry.Text)
				return nil
			}
		}}
}

func datasetRecord(e datasets.Entry) map[string]any {
	return map[string]any{"name": e.Name, "credit": e.Credit, "note": e.Note, "status": e.Status, "objective": nullable(e.Objective), "values": e.Point}
}

func listDatasets(c *console, asJSON bool) error {
	var records []map[string]any
	rows := [][]string{{"name", "linking", "follower", "status", "objective"}}
	for _, e := range datasets.All() {
		p, err := datasets.Load(e.Name)
		if err != nil {
			return err
		}
		s := p.Structure()
		rows = append(rows, []string{e.Name, s.Linking.Kind(), s.Follower.Kind(), string(e.Status), brief(e.Objective)})
		records = append(records, datasetRecord(e))
	}
	if asJSON {
		return c.printJSON(records)
	}
	c.printTable("", rows)
	return nil
}
