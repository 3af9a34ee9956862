package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"stackelberg.example/bilevel/internal/checkout"
	"stackelberg.example/bilevel/pkg/experiment"
)

// In bans, the follower takes the best item that is not banned.
const bans = `format 2
param budget = 1
table Items from "items.csv" key item
leader
  minimize worth
  subject to
    sum{i in Items} ban[i] <= budget
    worth = sum{i in Items} i.value * take[i]
  binary ban{Items}
  continuous worth
follower
  maximize sum{i in Items} i.value * take[i]
  subject to
    sum{i in Items} take[i] <= 1
    open{i in Items}: take[i] + ban[i] <= 1
  binary take{Items}
end
`

func withBans(t *testing.T) {
	t.Helper()
	inFolder(t, "bans")
	putFile(t, "bans.blp", bans)
	putFile(t, "items.csv", "item,value\n=1+1,9\n\"a, b\",5\nc,2\n")
	putFile(t, "other.csv", "Item;Value\nd;7,5\ne;6,5\n")
}

func TestSetAndTable(t *testing.T) {
	withBans(t)
	invoke(t, "solve", "bans.blp").prints("objective 5 (min)")
	invoke(t, "solve", "bans.blp", "--set", "budget=2").prints("objective 2 (min)")
	invoke(t, "solve", "bans.blp", "--table", "Items=other.csv").prints("objective 6.5 (min)")
	invoke(t, "convert", "bans.blp", "-", "--set=budget=2", "--table", "Items=other.csv").prints("format 1", "ban[d] + ban[e] <= 2")
	for _, command := range []string{"solve", "info", "explain"} {
		invoke(t, command, "bans.blp", "--set", "budgte=2").refuses(`did you mean "budget"`)
	}
	invoke(t, "solve", "bans.blp", "--table", "Item=other.csv").refuses(`did you mean "Items"`)
	invoke(t, "solve", "bans.blp", "--table", "Items=none.csv").refuses("bans.blp:3:", "none.csv")
	invoke(t, "solve", "bans.blp", "--set", "budget=2,5").refuses("decimal comma")
	invoke(t, "solve", "bans.blp", "--set", "budget").refuses("NAME=VALUE")
	invoke(t, "solve", "bans.blp", "--set", "budget=1", "--set", "budget=2").refuses("twice")
	invoke(t, "solve", "dataset:moore-bard-1990-ex1", "--set", "budget=2").refuses("format 2")
	invoke(t, "solve", tempFile(t, "plain.blp", tiedReplies), "--set", "budget=2").refuses("format 2")
}

func TestCSV(t *testing.T) {
	withBans(t)
	invoke(t, "solve", "bans.blp", "--csv", "plan.csv").prints()
	const want = "variable,level,item,value\nban,leader,'=1+1,1\nban,leader,\"a, b\",0\nban,leader,c,0\nworth,leader,,5\n" +
		"take,follower,'=1+1,0\ntake,follower,\"a, b\",1\ntake,follower,c,0\n"
	if got, _ := os.ReadFile("plan.csv"); string(got) != want {
		t.Errorf("got\n%s", got)
	}
	invoke(t, "solve", "bans.blp", "--csv", "./items.csv").refuses("would be overwritten")
	invoke(t, "solve", "bans.blp", "--table", "Items=other.csv", "--csv", "other.csv").refuses("would be overwritten")
	invoke(t, "solve", "bans.blp", "--set", "budget=-1", "--csv", "plan.csv").prints("infeasible")
	if got, _ := os.ReadFile("plan.csv"); string(got) != want {
		t.Errorf("a result without a point left\n%s", got)
	}
}

func TestSweepOfAParam(t *testing.T) {
	withBans(t)
	invoke(t, "sweep", "bans.blp", "--param", "budget", "--values", "0:3").prints("0 optimal 9 9 9 9 1 optimal 5 5 5 5 2 optimal 2 2 2 2 3 optimal 0")
	invoke(t, "sweep", "bans.blp", "--param", "budget", "--values", "2", "--hold", "ban[c]=1").prints("2 optimal 5")
	invoke(t, "sweep", "bans.blp", "--param", "budget").refuses("--values")
	invoke(t, "sweep", "bans.blp", "--param", "budgt", "--values", "1").refuses(`did you mean "budget"`)
}

func TestCampaignVariesData(t *testing.T) {
	withBans(t)
	putFile(t, "study.txt", "instances bans.blp\nset budget={0..1}\ntable Items={items.csv,other.csv}\n")
	objectives := func() map[string]float64 {
		expectRun(t, []string{"bench", "study.txt", "--out", "out"}, exitOK)
		rows, err := experiment.Load(filepath.Join("out", "results.csv"))
		if err != nil {
			t.Fatal(err)
		}
		found := map[string]float64{}
		for _, r := range rows {
			found[r.Labels["Items"]+r.Labels["budget"]] = r.Objective
		}
		return found
	}
	if got := objectives(); len(got) != 4 || got["items.csv0"] != 9 || got["items.csv1"] != 5 || got["other.csv1"] != 6.5 {
		t.Errorf("got %v", got)
	}
	putFile(t, "other.csv", "item,value\nd,3\ne,1\n")
	if got := objectives(); got["other.csv1"] != 1 {
		t.Errorf("a changed table was not run again: %v", got)
	}
}

func TestReferenceModelsGiveTheirOptima(t *testing.T) {
	dir := filepath.Join(checkout.Root(t), "..", "shared", "modelling")
	if _, err := os.Stat(dir); err != nil {
		t.Skip("the reference models are absent")
	}
	for call, want := range map[string]string{
		"convoy": "43.5", "convoy --set budget=7": "47.5",
		"stock": "64", "stock --set weeks=5": "88",
		"grid-attack": "309", "grid-attack --set attacks=2": "194",
	} {
		words := strings.Fields(call)
		invoke(t, append([]string{"solve", filepath.Join(dir, words[0], "model.blp")}, words[1:]...)...).prints("status optimal objective " + want + " (max)")
	}
}
