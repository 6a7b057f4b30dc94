package cli

import (
	"context"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"dmdmpc/internal/logs/bag"
)

type bagTopic struct {
	Type  string `json:"type"`
	Count int    `json:"count"`
}

type bagResult struct {
	Format   string              `json:"format"`
	Files    []string            `json:"files"`
	Messages int                 `json:"messages"`
	StartNS  int64               `json:"start_ns"`
	EndNS    int64               `json:"end_ns"`
	Topics   map[string]bagTopic `json:"topics"`
	Warnings []string            `json:"warnings"`
}

func init() {
	cmd := &cobra.Command{
		Use:   "bag PATH",
		Short: "Check a bag and list what is inside",
		Long:  "Check a bag and list what is inside. PATH is a ROS 2 bag's folder, or an .mcap, .db3 or ROS 1 .bag file.",
		Args:  cobra.ExactArgs(1),
	}
	out := addOutput(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		b, err := openBag(cmd.Context(), args[0], out)
		if err != nil {
			return err
		}
		return out.print(describeBag(b), func(t *table) { tabulateBag(t, b) })
	}
	root.AddCommand(cmd)
}

func openBag(ctx context.Context, path string, out *output) (*bag.Bag, error) {
	spinner := out.progress(-1, "reading")
	b, err := bag.Open(ctx, path)
	_ = spinner.Close()
	if err != nil {
		return nil, err
	}
	for _, warning := range b.Warnings {
		out.warn(warning)
	}
	return b, nil
}

func describeBag(b *bag.Bag) bagResult {
	result := bagResult{
		Format: b.Format, Files: b.Files, Messages: b.Count, StartNS: int64(b.Start), EndNS: int64(b.End),
		Topics: map[string]bagTopic{}, Warnings: append([]string{}, b.Warnings...),
	}
	for _, t := range b.Topics {
		entry := bagTopic{t.Type, t.Count}
		if other, ok := result.Topics[t.Name]; ok { // one name, recorded with two types
			entry = bagTopic{other.Type + ", " + t.Type, other.Count + t.Count}
		}
		result.Topics[t.Name] = entry
	}
	return result
}

func tabulateBag(t *table, b *bag.Bag) {
	t.row("format", b.Format)
	t.rowf("files", "%d", len(b.Files))
	t.rowf("messages", "%d", b.Count)
	t.rowf("duration", "%.3f s, from %.3f", (b.End - b.Start).Seconds(), b.Start.Seconds())
	t.row()
	t.row("topic", "type", "count", "rate")
	const shown = 500
	for _, topic := range b.Topics[:min(len(b.Topics), shown)] {
		rate := ""
		if span := (topic.End - topic.Start).Seconds(); span > 0 {
			rate = fmt.Sprintf("%.1f Hz", float64(topic.Count-1)/span)
		}
		t.row(topic.Name, topic.Type, strconv.Itoa(topic.Count), rate)
	}
	if len(b.Topics) > shown {
		t.row(fmt.Sprintf("and %d more, which --json lists", len(b.Topics)-shown))
	}
}
