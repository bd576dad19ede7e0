package report

// What follows from the protocol's rules as text: certificates for the paper's main results, and three hops without A3.

import (
	"context"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/table"
	"relayproof/examples"
	"relayproof/slot"
)

// certifyPaper returns the files for check.py. It fails unless they cover each claim for two hops and for three.
func certifyPaper(ctx context.Context) (map[string][]byte, error) {
	delay, err := templates.ReadFile("templates/three-hop-delay.slot")
	if err != nil {
		return nil, err
	}
	source := slices.Concat(examples.SmartOpportunistic(), delay)
	var models []*slot.Model
	for _, hops := range []int64{2, 3} {
		m, err := slot.Load(source, map[string]*big.Rat{"N": big.NewRat(hops, 1)})
		if err != nil {
			return nil, err
		}
		models = append(models, m)
	}
	made, err := slot.Certify(ctx, models...)
	if gaps := strings.Join(slices.Concat(made.Gaps...), ""); gaps != "" {
		return nil, fmt.Errorf("a formula of the paper has no certificate: %s", gaps)
	}
	return made.Files, err
}

const bufferFile = "relay-buffer.csv"

// bufferExhibit has three hops under A3 beside the same with no limit on the relays.
type bufferExhibit struct {
	// Condition is the last paragraph of the example, which claims where it is stable, and Verdict is on that claim.
	Condition string
	Verdict   slot.Verdict
	// Links names the values for the Table, and data has that table's numbers.
	Links string
	Table [][]string
	data  []table.Row
}

var bufferRates = []*big.Rat{
	big.NewRat(10, 100),
	big.NewRat(20, 100),
	big.NewRat(25, 100),
	big.NewRat(30, 100),
	big.NewRat(33, 100),
}

func exhibitBuffer(ctx context.Context) (e bufferExhibit, _ error) {
	m, err := slot.Load(examples.RelayBuffer(), nil)
	if err != nil {
		return e, err
	}
	findings, err := m.Check(ctx)
	if err != nil {
		return e, err
	}
	paragraphs := strings.Split(m.Text(), "\n\n")
	e.Condition, e.Verdict = paragraphs[len(paragraphs)-1], findings[0].Verdict
	links := map[string]*big.Rat{}
	var named []string
	for _, link := range m.Parameters()[1:] {
		links[link.Name] = link.Value
		named = append(named, link.Name+" = "+arith.FormatRat(link.Value))
	}
	e.Links = strings.Join(named, ", ")
	e.Table = [][]string{{"", "stable if"}}
	for _, rate := range bufferRates {
		e.Table[0] = append(e.Table[0], "λ = "+arith.FormatRat(rate))
	}
	if err := e.addRow(ctx, "with A3", examples.SmartOpportunistic(), links); err != nil {
		return e, err
	}
	return e, e.addRow(ctx, "without A3", examples.RelayBuffer(), links)
}

func (e *bufferExhibit) addRow(ctx context.Context, name string, source []byte, links map[string]*big.Rat) error {
	m, err := slot.Load(source, links)
	if err != nil {
		return err
	}
	d, err := m.Derive(ctx, "delay")
	if err != nil {
		return err
	}
	row := []string{name, strings.ReplaceAll(d.StableIf.Python, "lam", "λ")}
	for _, rate := range bufferRates {
		delay, err := solveDelay(ctx, source, links, rate)
		if err != nil {
			return err
		}
		row = append(row, delay.Text)
		key := table.Row{}.With("relays", table.Text(name)).With("lambda", table.Text(arith.FormatRat(rate)))
		e.data = append(e.data, withValue(key, delay))
	}
	e.Table = append(e.Table, row)
	return nil
}

func solveDelay(ctx context.Context, source []byte, links map[string]*big.Rat, rate *big.Rat) (decimal.Value, error) {
	const shown = 6
	settings := maps.Clone(links)
	settings["lam"] = rate
	m, err := slot.Load(source, settings)
	if err != nil {
		return decimal.Value{}, err
	}
	r, err := m.Solve(ctx, decimal.Request{Method: decimal.Certified, Digits: shown})
	if err != nil {
		return decimal.Value{}, err
	}
	return decimal.ValueOf(r.Values[slices.Index(m.Names(), "delay")], r.Method), nil
}
