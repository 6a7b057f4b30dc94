package num

import (
	"strconv"
	"strings"
)

// Format writes x with that many decimals, for people. What rounds to zero has no minus sign.
func Format(x float64, decimals int) string {
	text := strconv.FormatFloat(x, 'f', decimals, 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}
