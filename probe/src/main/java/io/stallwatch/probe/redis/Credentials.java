package io.stallwatch.probe.redis;

/** An ACL user and its password. An empty user is the default one. */
public record Credentials(String user, String password) {
    public static final Credentials NONE = new Credentials("", "");

    /** Fills what is empty here from the defaults. */
    public Credentials or(Credentials defaults) {
        return new Credentials(
                user.isEmpty() ? defaults.user : user, password.isEmpty() ? defaults.password : password);
    }

    /** Never the password. */
    @Override
    public String toString() {
        return user.isEmpty() ? "default" : user;
    }
}
