package main

import (
	"fmt"
	"os"
	"strconv"
	"strings"
)

// forests parses each translation forest with the treebank grammar, beside reranking its 1,000 best strings.
func (b *bench) forests() error {
	expected, err := os.ReadFile(b.data("forests/expected-pcfg.tsv"))
	if err != nil {
		return err
	}
	t := table{heading: []string{"forest", "score", "exact", "CPU s", "MB", "score by reranking", "its CPU s"}}
	for _, line := range strings.Split(strings.TrimSpace(string(expected)), "\n")[1:] {
		row := strings.Split(line, "\t")
		name := row[0]
		if !b.only.MatchString("forest " + name) {
			continue
		}
		var results []result
		used, err := b.repeat(b.espalier(&results, "parse", "-g", b.data("gum/gum.pcfg"),
			b.glob("forests/cfg/" + name + ".cfg*")[0]))
		if err != nil {
			return err
		}
		reranked, err := strconv.ParseFloat(row[3], 64)
		if err != nil || len(results[0].Best) == 0 || results[0].Best[0].Score < reranked-1e-5 {
			return fmt.Errorf("%s: %v is not at least the %s of reranking", name, results[0].Best, row[3])
		}
		t.row("`"+name+"`", fmt.Sprintf("%.2f", results[0].Best[0].Score), exactness(results), seconds(used[0].cpu),
			used[0].memory(), fmt.Sprintf("%.2f", reranked), row[5])
	}
	return nil
}
