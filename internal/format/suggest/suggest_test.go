package suggest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestOnlyWhatIsAlikeIsOffered(t *testing.T) {
	known := strings.Fields("id job int servers mean_wait red blue x --json --protocol")
	for name, meant := range map[string]string{
		"di": "id", "jbo": "job", "rde": "red", "integer": "int", "serv": "servers", "SERVRES": "servers", "wait": "mean_wait", "ｊｏｂ": "job", "xx": "x", "--proto": "--protocol",
		"float": "", "green": "", "y": "", "capacity": "", "print": "", "workers": "", "max_length": "", "--csv": "", "": "",
	} {
		want := " (known: " + strings.Join(known, ", ") + ")"
		if meant != "" {
			want = fmt.Sprintf(": did you mean %q?%s", meant, want)
		}
		assert.EqualError(t, Unknown("name", name, known), fmt.Sprintf("unknown name %q%s", name, want))
	}
}

func TestTheListFitsHowManyThereAre(t *testing.T) {
	many := strings.Split("abcdefghijklmnopqrstuvwxyz", "")
	assert.Equal(t, ": there are none", Hint("a", nil))
	assert.Equal(t, " (known: Job)", Hint("float", []string{"Job"}))
	assert.Equal(t, `: did you mean "z"?`, Hint("zz", many))
	assert.True(t, strings.HasSuffix(Hint("none", many), "w, x and 2 more)"))
}
