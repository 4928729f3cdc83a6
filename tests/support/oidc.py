"""An OpenID Connect provider on loopback, which lets in whoever the test says is there."""

import time
from contextlib import contextmanager
from urllib.parse import parse_qsl, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import RSAKey

from support.servers import stand_in


@contextmanager
def provider(claims):
    """Yields its lines for secrets.toml. `claims` is read at each login."""
    key = RSAKey.generate_key(2048, {"kid": "test"})

    def answer(path):
        parts = urlsplit(path)
        query = dict(parse_qsl(parts.query))
        if parts.path == "/authorize":
            back = urlencode({"code": query["nonce"], "state": query["state"]})
            return 302, {}, ("Location", f"{query['redirect_uri']}?{back}")
        if parts.path == "/token":
            now = int(time.time())
            said = {"iss": url, "sub": "1", "aud": "vspa", "iat": now, "exp": now + 600}
            said |= {"nonce": query["code"], **claims}
            token = jwt.encode({"alg": "RS256", "kid": "test"}, said, key)
            return 200, {"access_token": "made up", "token_type": "Bearer", "id_token": token}
        if parts.path == "/keys":
            return 200, {"keys": [key.as_dict(private=False)]}
        return 200, {
            "issuer": url,
            "authorization_endpoint": f"{url}/authorize",
            "token_endpoint": f"{url}/token",
            "jwks_uri": f"{url}/keys",
        }

    with stand_in(answer) as (url, _):
        yield f'client_id = "vspa"\nclient_secret = "made up"\nserver_metadata_url = "{url}/meta"\n'
