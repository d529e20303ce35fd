package dev.fermata.remote;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.config.TextFiles;
import dev.fermata.config.UserException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Base64;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

/** Certificates, keys and tokens, from their files. */
public final class Credentials {
  private static final int SHORTEST_TOKEN = 16;
  private static final int LONGEST_TOKEN = 1000;

  private Credentials() {}

  public static String token(Path file) {
    String token = TextFiles.read(file).strip();
    if (token.length() < SHORTEST_TOKEN || token.length() > LONGEST_TOKEN) {
      throw new UserException(
          file + ": a token has 16 to 1000 characters; make one with 'openssl rand -hex 16'");
    }
    return token;
  }

  static Certificate[] certificates(Path file) {
    try {
      Certificate[] chain =
          CertificateFactory.getInstance("X.509")
              .generateCertificates(new ByteArrayInputStream(TextFiles.read(file).getBytes(UTF_8)))
              .toArray(new Certificate[0]);
      if (chain.length == 0) {
        throw new CertificateException();
      }
      return chain;
    } catch (CertificateException e) {
      throw new UserException(file + " holds no certificate; give one in PEM form");
    }
  }

  public static SSLContext forServer(Path certificate, Path keyFile) {
    Certificate[] chain = certificates(certificate);
    try {
      byte[] encoded =
          Base64.getMimeDecoder()
              .decode(TextFiles.read(keyFile).replaceAll("-----[A-Z ]+-----", ""));
      PrivateKey key =
          KeyFactory.getInstance(chain[0].getPublicKey().getAlgorithm())
              .generatePrivate(new PKCS8EncodedKeySpec(encoded));
      KeyStore store = emptyStore();
      store.setKeyEntry("server", key, new char[0], chain);
      KeyManagerFactory keys = KeyManagerFactory.getInstance("PKIX");
      keys.init(store, new char[0]);
      SSLContext context = SSLContext.getInstance("TLSv1.3");
      context.init(keys.getKeyManagers(), null, null);
      return context;
    } catch (GeneralSecurityException | IOException | IllegalArgumentException e) {
      throw new UserException(
          keyFile
              + " is not the certificate's key in unencrypted PKCS #8 form; convert it with 'openssl pkey'");
    }
  }

  static SSLContext trusting(Certificate certificate) throws IOException {
    try {
      KeyStore store = emptyStore();
      store.setCertificateEntry("server", certificate);
      TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
      trust.init(store);
      SSLContext context = SSLContext.getInstance("TLSv1.3");
      context.init(null, trust.getTrustManagers(), null);
      return context;
    } catch (GeneralSecurityException e) {
      throw new IOException(e);
    }
  }

  private static KeyStore emptyStore() throws GeneralSecurityException, IOException {
    KeyStore store = KeyStore.getInstance("PKCS12");
    store.load(null, null);
    return store;
  }
}
