package cli

import (
	"context"
	"flag"
	"fmt"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/model"
)

func infoCommand() command {
	return command{name: "info", arguments: "FILE", least: 1, most: 1, summary: "show a problem's sizes and class, and which algorithms apply",
		details: sourceHelp,
		setup: func(flags *flag.FlagSet) action {
			from, asJSON := sourceFlags(flags), jsonFlag(flags)
			return func(ctx context.Context, c *console, args []string) error {
				p, err := from.load(ctx, args[0])
				if err != nil {
					return err
				}
				info, err := describe(p)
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
	Auto         string          `json:"auto"`
	Algorithms   []algorithmInfo `json:"algorithms"`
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

func describe(p *model.Problem) (problemInfo, error) {
	fits, err := bilevel.Fits(p)
	if err != nil {
		return problemInfo{}, err
	}
	auto, err := bilevel.Choose(p, bilevel.Options{})
	if err != nil {
		return problemInfo{}, err
	}
	s := p.Structure()
	info := problemInfo{Name: p.Name, Class: s.Class(), Sense: p.Leader.Sense.String(), Followers: len(p.Followers),
		Leader: variableCounts(s.Leader), Linking: variableCounts(s.Linking), Follower: variableCounts(s.Follower),
		LeaderRows: s.LeaderRows, CouplingRows: len(s.CouplingRows), FollowerRows: s.FollowerRows, Nonzeros: s.Nonzeros, Auto: auto.Name()}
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
	c.printTable("", [][]string{
		{"name", info.Name},
		{"class", info.Class},
		{"sense", info.Sense},
		{"followers", fmt.Sprint(info.Followers)},
		{"rows", fmt.Sprintf("%d leader (%d coupling), %d follower", info.LeaderRows, info.CouplingRows, info.FollowerRows)},
		{"nonzeros", fmt.Sprint(info.Nonzeros)},
	})
	counts := func(title string, n variableCounts) []string {
		return []string{title, fmt.Sprint(n.Binary), fmt.Sprint(n.Integer), fmt.Sprint(n.Continuous)}
	}
	c.printf("\n")
	c.printTable("", [][]string{{"variables", "binary", "integer", "continuous"},
		counts("leader", info.Leader), counts("  linking", info.Linking), counts("follower", info.Follower)})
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
