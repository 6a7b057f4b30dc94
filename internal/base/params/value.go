package params

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Kind is a parameter's type. The numbers are those of rcl_interfaces/ParameterType.
type Kind uint8

// The kinds of parameter.
const (
	Bool Kind = iota + 1
	Int
	Float
	String
)

func (k Kind) String() string {
	switch k {
	case Bool:
		return "bool"
	case Int:
		return "integer"
	case Float:
		return "float"
	case String:
		return "string"
	}
	return "unsupported type"
}

// Value is one typed value. Only the field that Kind names is used.
type Value struct {
	Kind  Kind
	Bool  bool
	Int   int64
	Float float64
	Text  string
}

// String spells the value as it would be typed, with no loss of precision.
func (v Value) String() string {
	switch v.Kind {
	case Bool:
		return strconv.FormatBool(v.Bool)
	case Int:
		return strconv.FormatInt(v.Int, 10)
	case Float:
		return formatNumber(v.Float)
	default:
		return v.Text
	}
}

func formatNumber(x float64) string {
	if size := math.Abs(x); size != 0 && (size < 1e-6 || size >= 1e16) {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

var (
	hexadecimal = regexp.MustCompile(`^[-+]?0x[0-9a-f]+$`)
	octal       = regexp.MustCompile(`^[-+]?0+[1-7][0-7]+$`) // of two digits or more, since one is the same in decimal
)

// parseInteger reads as rcl does, by the rules of C.
func parseInteger(word string) (int64, error) {
	if hexadecimal.MatchString(word) || octal.MatchString(word) {
		return strconv.ParseInt(word, 0, 64)
	}
	return strconv.ParseInt(word, 10, 64)
}

// parse reads text as a value of the given kind.
func parse(kind Kind, text string) (Value, error) {
	value := Value{Kind: kind}
	word := strings.ToLower(strings.TrimSpace(text))
	var err error
	switch kind {
	case Bool:
		switch word {
		case "true", "yes", "y", "on", "1":
			value.Bool = true
		case "false", "no", "n", "off", "0":
		default:
			return value, fmt.Errorf("%q is neither true nor false", text)
		}
	case Int:
		if value.Int, err = parseInteger(word); errors.Is(err, strconv.ErrRange) {
			return value, fmt.Errorf("%s is too large", word)
		} else if err != nil {
			return value, fmt.Errorf("%q is not an integer", text)
		}
	case Float:
		if whole, notWhole := parseInteger(word); notWhole == nil && whole != 0 { // which keeps the sign of -0
			value.Float = float64(whole)
		} else if value.Float, err = strconv.ParseFloat(word, 64); err != nil {
			if strings.Contains(word, ",") {
				return value, fmt.Errorf("%q is not a number: write a decimal point, and no commas", text)
			}
			return value, fmt.Errorf("%q is not a finite number", text)
		}
	case String:
		value.Text = text
	}
	return value, nil
}
