package live

import (
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"
)

// split reads a port, or a host and a port. With no host it is loopback.
func split(address string) (host, port string, err error) {
	port = strings.TrimSpace(address)
	if strings.Contains(port, ":") {
		host, port, err = net.SplitHostPort(port)
	}
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		return "", "", fmt.Errorf("%.80q is not a port such as 8080, or an address such as 0.0.0.0:8080", address)
	}
	if host == "" {
		host = "127.0.0.1"
	}
	return host, port, nil
}

// ownNames lists the names by which a server on that host may be asked for.
func ownNames(host string) []string {
	names := []string{strings.ToLower(host)}
	if name, err := os.Hostname(); err == nil {
		names = append(names, strings.ToLower(name), strings.ToLower(name)+".local")
	}
	return names
}

// ours reports whether a request is addressed to this computer. Another site's
// name that has been pointed here is not. Any port will do, for a tunnel's sake.
func ours(r *http.Request, names []string) bool {
	host := r.Host
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	host = strings.ToLower(strings.Trim(host, "[]"))
	local, ok := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	if !ok {
		return false
	}
	ip, err := netip.ParseAddr(host)
	if local.IP.IsLoopback() && (host == "localhost" || err == nil && ip.IsLoopback()) {
		return true
	}
	return err == nil && ip == local.AddrPort().Addr().Unmap().WithZone("") || slices.Contains(names, host)
}
