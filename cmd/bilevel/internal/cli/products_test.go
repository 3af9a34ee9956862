package cli

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"stackelberg.example/bilevel/internal/checkout"
	"stackelberg.example/bilevel/pkg/experiment"
)

// In offer, asking 3 sells 4 at night and 6 by day, both at that price. Asking less fills the plant, at the rival's price by night.
const offer = `format 2
param size = 6
table Hours from "hours.csv" key hour
leader
  maximize sum{h in Hours} (dual(balance[h]) - 1) * own[h]
  continuous 1 <= ask <= 9
follower
  minimize sum{h in Hours} (ask * own[h] + 2 * rival[h] - 3 * use[h])
  subject to
    balance{h in Hours}: own[h] + rival[h] - use[h] = 0
    demand{h in Hours}: use[h] <= h.demand
  continuous 0 <= own{Hours} <= size
  continuous 0 <= rival{Hours} <= 6
  continuous use{Hours}
end
`

func withOffer(t *testing.T) {
	t.Helper()
	inFolder(t, "offer")
	putFile(t, "offer.blp", offer)
	putFile(t, "hours.csv", "hour,demand\nnight,10\nday,14\n")
}

func TestDualsAreReportedAndReadBack(t *testing.T) {
	withOffer(t)
	result := invoke(t, "solve", "offer.blp", "--json", "--output", "best.json", "--csv", "best.csv").object()
	duals, _ := result["duals"].(map[string]any)
	if result["objective"] != 20.0 || len(duals) != 2 || duals["balance[night]"] != 3.0 || len(result["values"].(map[string]any)) != 7 {
		t.Errorf("got %v", result)
	}
	if table, _ := os.ReadFile("best.csv"); !regexp.MustCompile(`(?m)^dual\(balance\),dual,night,3$`).Match(table) {
		t.Errorf("the table lacks a dual:\n%s", table)
	}
	invoke(t, "solve", "offer.blp", "--output", "best.sol").prints("dual balance[day] 3")
	for _, file := range []string{"best.json", "best.sol"} {
		invoke(t, "check", "offer.blp", file).prints("is bilevel feasible", "duals are optimal", "leader gets 20")
		invoke(t, "solve", "offer.blp", "--start", file).prints("objective 20")
	}
	const point = "ask 3\nown[night] 4\nrival[night] 6\nuse[night] 10\nown[day] 6\nrival[day] 6\nuse[day] 12\n"
	invoke(t, "check", "offer.blp", tempFile(t, "bare.sol", point)).prints("is bilevel feasible", "leader gets 20")
	invoke(t, "check", "offer.blp", tempFile(t, "dear.sol", point+"dual(balance[night]) 4\ndual(balance[day]) 3\n")).prints("not bilevel feasible", "duals are wrong")
}

func TestQuestionsAboutProducts(t *testing.T) {
	withOffer(t)
	invoke(t, "info", "offer.blp").prints("products 4", "duals 2", "2 blocks", "method offers")
	invoke(t, "react", "offer.blp", "ask=2").prints("Best optimal reply for the leader: objective 18", "Worst optimal reply for the leader: objective 16")
	invoke(t, "sweep", "offer.blp", "--variable", "ask", "--values", "1,3,4").prints("1 optimal 18", "3 optimal 20", "4 optimal 0")
	invoke(t, "sweep", "offer.blp", "--param", "size", "--values", "2,8").prints("2 optimal 8", "8 optimal 24")
	const market = "leader max dual(r); continuous 1 <= ask <= 4; st high: dual(r) >= 5\nfollower min ask * y; continuous y; st r: y >= 1\nend"
	invoke(t, "explain", tempFile(t, "high.blp", market)).prints("infeasible", `row "high"`)
}

func TestWhatCannotTakeProductsSaysSo(t *testing.T) {
	withOffer(t)
	for _, name := range []string{"moore-bard", "saharidis", "rahmani", "xu-wang", "yue", "enumerate"} {
		invoke(t, "solve", "offer.blp", "--algorithm", name).refuses(name, "without products and duals", "use auto")
	}
	invoke(t, "solve", "offer.blp", "--pessimistic").refuses("pessimistic", "dual of the row")
	invoke(t, "convert", "offer.blp", "offer.mps").refuses("cannot hold", ".blp")
}

func TestAMissingBoundIsNamed(t *testing.T) {
	const text = "leader min a * b; continuous -inf <= a <= inf; continuous -inf <= b <= inf; st a * b >= y + a * a - b * b; a * b * 2 >= -1 - a\n" +
		"follower min y; continuous y <= 1\nend"
	result := invoke(t, "solve", tempFile(t, "open.blp", text), "--json").object()
	if note, _ := result["note"].(string); result["status"] != "feasible" || !regexp.MustCompile(`bound on "[ab]"`).MatchString(note) {
		t.Errorf("got %v", result)
	}
}

func TestCampaignWithProducts(t *testing.T) {
	withOffer(t)
	expectRun(t, []string{"bench", "offer.blp", "--set", "size={2,6}", "--out", "out"}, exitOK)
	rows, err := experiment.Load(filepath.Join("out", "results.csv"))
	if err != nil || len(rows) != 2 || rows[0].Objective+rows[1].Objective != 28 {
		t.Errorf("got %+v, %v", rows, err)
	}
}

func TestSharedCasesWithProducts(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(checkout.Shared(t, "cases", "products"), "*.blp"))
	if len(files) == 0 {
		t.Fatal("there are no cases")
	}
	for _, file := range files {
		text, _ := os.ReadFile(file)
		want, err := strconv.ParseFloat(string(regexp.MustCompile(`# optimum: (\S+)`).FindSubmatch(text)[1]), 64)
		result := invoke(t, "solve", file, "--json").object()
		if got, _ := result["objective"].(float64); err != nil || result["status"] != "optimal" || math.Abs(got-want) > 1e-6 {
			t.Errorf("%s: got %v, want %v (%v)", file, result, want, err)
		}
	}
}

// The worst tie at a fixed decision once ended in numerical trouble on this grid.
func TestSharedMarketIsSolvedAndChecked(t *testing.T) {
	file, point := checkout.Shared(t, "instances", "pricing", "market", "market_39_h4_s1.blp.gz"), filepath.Join(t.TempDir(), "point.json")
	invoke(t, "solve", file, "--output", point).prints("status optimal")
	invoke(t, "check", file, point).prints("is bilevel feasible", "duals are optimal")
}
