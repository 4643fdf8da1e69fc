import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.Security;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.Base64;
import javax.xml.parsers.DocumentBuilderFactory;
import org.apache.xml.security.Init;
import org.apache.xml.security.signature.XMLSignature;
import org.apache.xml.security.signature.XMLSignatureInput;
import org.apache.xml.security.transforms.Transform;
import org.apache.xml.security.transforms.TransformSpi;
import org.apache.xml.security.utils.resolver.ResourceResolverContext;
import org.apache.xml.security.utils.resolver.ResourceResolverSpi;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.w3c.dom.Element;

/** Takes pairs of files, an envelope and its decrypted attachment, and prints Santuario's verdict on each. */
public class Verify {
    static final String WSS = "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-";
    static final String CONTENT =
        "http://docs.oasis-open.org/wss/oasis-wss-SwAProfile-1.1#Attachment-Content-Signature-Transform";

    /** The canonical form of a binary attachment is its bytes. */
    public static class Unchanged extends TransformSpi {
        protected String engineGetURI() { return CONTENT; }

        protected XMLSignatureInput enginePerformTransform(XMLSignatureInput input, OutputStream out, Transform t) {
            return input;
        }
    }

    public static void main(String[] files) throws Exception {
        Security.removeProvider("SunEC"); // it has no brainpool curves
        Security.addProvider(new BouncyCastleProvider());
        Init.init();
        Transform.register(CONTENT, Unchanged.class);
        for (int i = 0; i < files.length; i += 2) {
            System.out.println(verdict(new File(files[i]), Files.readAllBytes(Path.of(files[i + 1]))));
        }
    }

    static String verdict(File envelope, byte[] attachment) throws Exception {
        var factory = DocumentBuilderFactory.newDefaultNSInstance();
        var document = factory.newDocumentBuilder().parse(envelope);
        var elements = document.getElementsByTagName("*");
        for (int i = 0; i < elements.getLength(); i++) {
            var element = (Element) elements.item(i);
            if (element.hasAttributeNS(WSS + "utility-1.0.xsd", "Id")) {
                element.setIdAttributeNS(WSS + "utility-1.0.xsd", "Id", true);
            }
        }
        var token = document.getElementsByTagNameNS(WSS + "secext-1.0.xsd", "BinarySecurityToken").item(0);
        var encoded = new ByteArrayInputStream(Base64.getDecoder().decode(token.getTextContent()));
        var path = CertificateFactory.getInstance("X.509").generateCertPath(encoded, "PkiPath");
        var der = new ByteArrayInputStream(path.getCertificates().get(0).getEncoded());
        var signer = (X509Certificate) CertificateFactory.getInstance("X.509", "BC").generateCertificate(der);
        var element = document.getElementsByTagNameNS("http://www.w3.org/2000/09/xmldsig#", "Signature").item(0);
        var signature = new XMLSignature((Element) element, "");
        signature.addResourceResolver(new ResourceResolverSpi() {
            public boolean engineCanResolveURI(ResourceResolverContext context) {
                return context.uriToResolve.startsWith("cid:");
            }

            public XMLSignatureInput engineResolveURI(ResourceResolverContext context) {
                return new XMLSignatureInput(attachment);
            }
        });
        boolean valid = signature.checkSignatureValue(signer);
        return (valid ? "valid " : "invalid ") + signature.getSignedInfo().getLength();
    }
}
