package cli

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"strings"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/model"
)

func infoCommand() command {
	return command{name: "info", arguments: "FILE", least: 1, most: 1, summary: "show a problem's sizes, class and structure, and which algorithms apply",
		details: sourceHelp,
		setup: func(flags *flag.FlagSet) action {
			from, asJSON := sourceFlags(flags), jsonFlag(flags)
			return func(ctx context.Context, c *console, args []string) error {
				p, err := from.load(ctx, c, args[0])
				if err != nil {
					return err
				}
				info, err := describe(ctx, p)
				if err != nil {
					return err
				}
				if *asJSON {
					return c.printJSON(info)
				}
				info.print(c)
				return nil
			}
		}}
}

type problemInfo struct {
	Name         string          `json:"name"`
	Class        string          `json:"class"`
	Sense        string          `json:"sense"`
	Followers    int             `json:"followers"`
	Leader       variableCounts  `json:"leader_variables"`
	Linking      variableCounts  `json:"linking_variables"`
	Follower     variableCounts  `json:"follower_variables"`
	LeaderRows   int             `json:"leader_rows"`
	CouplingRows int             `json:"coupling_rows"`
	FollowerRows int             `json:"follower_rows"`
	Nonzeros     int             `json:"nonzeros"`
	Products     int             `json:"products,omitempty"`
	Duals        int             `json:"duals,omitempty"`
	Auto         string          `json:"auto"`
	Algorithms   []algorithmInfo `json:"algorithms"`
	Presolved    presolvedInfo   `json:"presolved"`
	Structure    []string        `json:"structure"`
	Method       string          `json:"method"`

	description string // of the method
}

type presolvedInfo struct {
	Variables int `json:"variables"`
	Rows      int `json:"rows"`
}

type variableCounts struct {
	Continuous int `json:"continuous"`
	Integer    int `json:"integer"`
	Binary     int `json:"binary"`
}

type algorithmInfo struct {
	Name    string `json:"name"`
	Applies bool   `json:"applies"`
	Reason  string `json:"reason,omitempty"`
}

func describe(ctx context.Context, p *model.Problem) (problemInfo, error) {
	fits, err := bilevel.Fits(p)
	if err != nil {
		return problemInfo{}, err
	}
	auto, err := bilevel.Plan(ctx, p, bilevel.Options{})
	if err != nil {
		return problemInfo{}, err
	}
	s := p.Structure()
	info := problemInfo{Name: p.Name, Class: s.Class(), Sense: p.Leader.Sense.String(), Followers: len(p.Followers),
		Leader: variableCounts(s.Leader), Linking: variableCounts(s.Linking), Follower: variableCounts(s.Follower),
		LeaderRows: s.LeaderRows, CouplingRows: len(s.CouplingRows), FollowerRows: s.FollowerRows, Nonzeros: s.Nonzeros, Products: s.Products, Duals: s.Duals, Auto: auto.Algorithm,
		Presolved: presolvedInfo{auto.Variables, auto.Rows}, Structure: list(auto.Findings), Method: auto.Method, description: auto.Description}
	for _, fit := range fits {
		entry := algorithmInfo{Name: fit.Algorithm, Applies: fit.Refusal == nil}
		if !entry.Applies {
			entry.Reason = fmt.Sprintf("it needs %s, but %s", fit.Refusal.Assumption, fit.Refusal.Culprit)
		}
		info.Algorithms = append(info.Algorithms, entry)
	}
	return info, nil
}

func (info problemInfo) print(c *console) {
	sizes := [][]string{
		{"name", info.Name},
		{"class", info.Class},
		{"sense", info.Sense},
		{"followers", fmt.Sprint(info.Followers)},
		{"rows", fmt.Sprintf("%d leader (%d coupling), %d follower", info.LeaderRows, info.CouplingRows, info.FollowerRows)},
		{"nonzeros", fmt.Sprint(info.Nonzeros)},
	}
	if info.Products+info.Duals > 0 {
		sizes = append(sizes, []string{"products", fmt.Sprint(info.Products)}, []string{"duals", fmt.Sprint(info.Duals)})
	}
	c.printTable("", sizes)
	counts := func(title string, n variableCounts) []string {
		return []string{title, fmt.Sprint(n.Binary), fmt.Sprint(n.Integer), fmt.Sprint(n.Continuous)}
	}
	c.printf("\n")
	c.printTable("", [][]string{{"variables", "binary", "integer", "continuous"},
		counts("leader", info.Leader), counts("  linking", info.Linking), counts("follower", info.Follower)})
	if info.Method != "" {
		c.printf("\n")
		c.printTable("", [][]string{
			{"presolved", fmt.Sprintf("%d variables, %d rows", info.Presolved.Variables, info.Presolved.Rows)},
			{"structure", cmp.Or(strings.Join(info.Structure, ", "), "none found")},
			{"method", info.Method + ": " + info.description},
		})
	}
	rows := [][]string{{"algorithm", "applies"}}
	for _, a := range info.Algorithms {
		verdict := "yes"
		if !a.Applies {
			verdict = "no: " + a.Reason
		} else if a.Name == info.Auto {
			verdict = "yes, and auto picks it"
		}
		rows = append(rows, []string{a.Name, verdict})
	}
	c.printf("\n")
	c.printTable("", rows)
}
